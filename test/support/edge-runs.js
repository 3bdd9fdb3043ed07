// GraphML, GEXF and JSON that fill several of the scanner's windows, in the layouts of common tools and in odd ones.
import { randomLcg } from "d3-random";
import fc from "fast-check";

const data = (key, text) => `<data key="${key}">${text}</data>`;
const edge = ({ a, b }, inner, more = "") => `<edge source="${a}" target="${b}"${more}>${inner}</edge>`;
const attvalues = (...values) => `<attvalues>${values.map((value) => `<attvalue ${value}/>`).join("")}</attvalues>`;

const GRAPHML = [
  (e) => `<edge source="${e.a}" target="${e.b}"/>`,
  (e) => edge(e, `\n      ${data("w", e.weight)}\n    `),
  (e) => `<edge id='e${e.i}'\n\ttarget='${e.b}' source='${e.a}'\n>${data("t", e.text)}${data("w", e.weight)}</edge>`,
  (e) => edge(e, data("v", e.weight) + data("t", e.text), ` directed="${e.flag}"`),
  (e) => edge(e, data("w", e.i) + data("w", e.weight) + data("v", 3)),
  (e) => edge(e, data(e.flag ? "w" : "v", e.weight)),
  (e) => edge(e, data("weight", e.weight) + data("b", Number(e.flag))),
  (e) =>
    edge(e, `<data key="y"><y:Edge><y:Path sx="${e.i}"/><y:Label>${e.text}</y:Label>${data("w", 9)}</y:Edge></data>`),
  (e) => edge(e, `<graph edgedefault="directed">${edge({ a: e.b, b: e.a }, data("w", e.weight))}</graph>`),
];
const GRAPHML_ASIDES = [
  '<key id="w" for="edge" attr.name="other"/>',
  '<key id="t2" for="edge" attr.name="weight"><default>5</default></key>',
  '</graph><graph edgedefault="directed">',
];
const GEXF = [
  (e) => `<edge id="${e.i}" source="${e.a}" target="${e.b}"></edge>`,
  (e) => `<edge source="${e.a}" target="${e.b}" id="${e.i}" weight="${e.weight}" />`,
  (e) =>
    `<edge weight="${e.weight}" label="${e.text}" type="${e.flag ? "" : "un"}directed" source="${e.a}" target="${e.b}"/>`,
  (e) => edge(e, `\n${attvalues(`for="t" value="${e.text}"`, `for="w" value="${e.weight}"`)}\n`, ' weight="2"'),
  (e) => edge(e, attvalues(`id="${e.flag ? "w" : "v"}" value="${e.weight}"`, `for="b" value="${Number(e.flag)}"`)),
  (e) => edge(e, attvalues(`for="w" value="${e.i}" start="1"`, `for="w" value="${e.weight}" start="2"`)),
  (e) => edge(e, `<viz:color r="${e.i}"/><spells><spell start="${e.i}"/></spells>`, ` kind="${e.text}"`),
];
const GEXF_ASIDES = [
  '<attributes class="edge"><attribute id="w" title="other"/></attributes>',
  '<graph defaultedgetype="directed"/>',
  "</edges><edges>",
];
const ends = ({ a, b }) => `"source":${a},"target":${b}`;
const LINKS = [
  (e) => `{${ends(e)}}`,
  (e) => `{"weight": ${e.weight}, "key": ${e.i}, "source": ${e.a}, "target": ${e.b}}`,
  (e) => `{\n  "target": ${e.b},\n  "source": ${e.a},\n  "value": ${e.weight},\n  "é": "${e.text}"\n}`,
  (e) => `{"key":"e${e.i}",${ends(e)},"attributes":{"weight":${e.weight},"on":${e.flag}},"undirected":${e.flag}}`,
  (e) => `{${ends(e)},"value":"${e.flag ? e.i : "x"}","tags":["${e.text}",${e.i},${e.flag ? "NaN" : null}]}`,
  (e) => `{${ends(e)},"attributes":{"weight":7,"source":1},"weight":${e.weight},"value":${e.i}}`,
  (e) => `{${ends(e)},"weight":${e.i},"${e.flag ? "weight" : "w\\u0065ight"}":${e.weight}}`,
  (e) => `{${ends(e)},"value":${e.weight},"undirected":${Number(e.flag)}}`,
  (e) => `{"from":${e.a},"to":${e.b},"weight":${e.weight}}`,
  (e) => `{"data":{${ends(e)},"weight":${e.weight}},${ends({ a: e.b, b: e.a })}}`,
];

const WEIGHTS = [
  "0",
  "-0",
  "1e-3",
  "2E+2",
  "0.1000000000000000055",
  "123456789012345678",
  "0.000000000000001",
  "1e-400",
];
const XML_VALUES = {
  texts: ["a&amp;b", "&#97;", "a\tb", "a\nb", " a", "x>y", "\x7f", "\u2028", "\ufffd", "😀".repeat(3000), "\\"],
  weights: [...WEIGHTS, " 4 ", "+1", ".5", "5.", "007", "NaN", "", "&#50;"],
  faults: ["<", "&", "&x;", "\x01", "\x85", "\uffff", "]]>", '"', "", "-1", "1e999", "1x"],
};
const JSON_VALUES = {
  texts: ['\\"', "\\\\", "\\u00e9\\n\\/", "}{", '\\"links\\":[{', "\u2028", "\ufffd", "😀".repeat(3000)],
  weights: [...WEIGHTS, '"2"', '" 3"'],
  faults: [
    "\\x",
    "\\u12g4",
    "\t",
    '"',
    "",
    "-1",
    "1e999",
    "01",
    "1.",
    "1e",
    "-",
    "null",
    "NaN",
    "tru",
    "[1]",
    "1},{",
    "1}],",
  ],
};

const recipes = (layouts) =>
  fc.record({
    seed: fc.noBias(fc.nat()),
    layouts: fc.array(fc.constantFrom(...layouts), { minLength: 1, maxLength: 3 }),
    prefix: fc.constantFrom("", "n", "é", "東京 ", "😀", "a rather long name, "),
    nodes: fc.constantFrom(30, 400),
    listed: fc.constantFrom(1, 1, 0.9, 0),
    oddRate: fc.constantFrom(0, 0.002, 0.1),
    gap: fc.constantFrom("", " ", "\n    ", "\r\n\t"),
    faulty: fc.constantFrom(false, false, true),
    form: fc.noBias(fc.nat(59)),
  });

/** The ids of the listed nodes, and the text of each edge. `spell` writes an id. */
function items({ seed, layouts, prefix, nodes, listed, oddRate, faulty }, values, spell) {
  const random = randomLcg(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const rarely = (odd, usual) => (random() < oddRate ? odd() : usual);
  const ids = Array.from({ length: nodes }, (_, node) => prefix + node);
  const id = () =>
    rarely(() => spell(pick(ids) + pick(values.texts).slice(0, 20), true), spell(pick(ids), random() < oddRate));
  const spoilt = faulty ? Math.floor(random() * 2000) : -1;
  const edges = [];
  for (let size = 0, i = 0; size < 170_000; size += edges[i++].length) {
    const weight = rarely(() => pick(values.weights), pick([1, 2.5, 30, random()]));
    const text = rarely(() => pick(values.texts), prefix + i);
    const fields = { i, a: id(), b: id(), weight, text, flag: random() < 0.5 };
    if (i === spoilt) fields[pick(["a", "weight", "weight", "text"])] = pick(values.faults);
    edges.push(pick(layouts)(fields));
  }
  return { ids: ids.slice(0, listed * nodes), edges };
}

/** An `@` stands after each edge. One edge in the middle is followed by something that changes how the rest are read. */
function xmlItems(recipe, asides) {
  const { ids, edges } = items(recipe, XML_VALUES, (id) => id);
  edges.splice(edges.length >> 1, 0, asides[recipe.form % 10] ?? "<!-- -->");
  const version = `<?xml version="1.${recipe.form % 2}"?>`;
  return [version, ids.map((id) => `<node id="${id}"/>`).join("\n"), edges.join(`@${recipe.gap}`)];
}

const fields = ({ form }) => [
  ["w", "weight", ["double", "string", "long"][form % 3], form % 4 === 0 ? "<default>2</default>" : ""],
  ["v", "Value", "float", ""],
  ["t", "title", "string", ""],
  ["b", "on", "boolean", ""],
];

export const GRAPHML_FILES = recipes(GRAPHML).map((recipe) => {
  const [version, nodes, edges] = xmlItems(recipe, GRAPHML_ASIDES);
  const keys = fields(recipe).map(
    ([id, name, type, inner]) => `<key id="${id}" for="edge" attr.name="${name}" attr.type="${type}">${inner}</key>`,
  );
  const body = recipe.form % 7 ? nodes + edges : edges + nodes;
  return `${version}<graphml>${keys.join("")}<key id="y" yfiles.type="edgegraphics"/><graph>${body}</graph></graphml>`;
});

export const GEXF_FILES = recipes(GEXF).map((recipe) => {
  const [version, nodes, edges] = xmlItems(recipe, GEXF_ASIDES);
  const declared = fields(recipe).map(
    ([id, name, type, inner]) => `<attribute id="${id}" title="${name}" type="${type}">${inner}</attribute>`,
  );
  return `${version}<gexf><graph><attributes class="edge">${declared.join("")}</attributes><nodes>${nodes}</nodes><edges>${edges}</edges></graph></gexf>`;
});

/** An `@` stands for the key of the list of links. */
export const JSON_FILES = recipes(LINKS).map((recipe) => {
  const spell = (id, quoted) => (recipe.prefix || quoted ? `"${id}"` : id);
  const { ids, edges } = items(recipe, JSON_VALUES, spell);
  const nodes = (write) => `"nodes":[${ids.map(write)}]`;
  const byId = nodes((id) => `{"id":${spell(id)}}`);
  const links = `@:[${recipe.gap}${edges.join(`,${recipe.gap}`)}${recipe.gap}]`;
  return [
    `{"directed":false,${byId},${links}}`,
    `{${links},${byId},"directed":true}`,
    `{"options":{"type":"mixed"},${nodes((id) => `{"key":${spell(id)}}`)},${links}}`,
    `{${nodes((id) => `{"name":"node ${id}"}`)},${links}}`,
    `{${nodes((id, i) => `{"id":"x${i}","label":"${id}"}`)},${links}}`,
    `{"graph":{${byId},${links}}}`,
    `{"about":{${links}},"links":[{"source":1,"target":2}]}`,
    `{${byId},${links},"links":[{"source":1,"target":2}]}`,
    `{"elements":{${byId},${links}}}`,
    `{${links}}`,
  ][recipe.form % 10];
});

export const OPTIONS = fc.constantFrom(
  {},
  {},
  {},
  { directed: true },
  { negative: "signed", weight: null },
  { negative: "drop", weight: null },
  { negative: "absolute", weight: "value" },
  { weight: "on" },
);
