// Arbitrary GraphML, GEXF and JSON whose records mostly repeat a shape, with odd values among them.
import fc from "fast-check";

const mostly = (usual, odd, weight = 25) =>
  fc.oneof({ arbitrary: fc.constantFrom(...usual), weight }, { arbitrary: fc.constantFrom(...odd), weight: 1 });
const list = (item, maxLength) => fc.array(item, { minLength: 4, maxLength, size: "max" });
const IDS = ["a", "b", "n2", "7", "é", "東京", "eight_ch", "nine_char"];
const FAULTS = ["<", "&", "&x;", "\x01", "\uffff", "]]>", '"', "'", ""];

export const OPTIONS = fc.constantFrom(
  {},
  { keepOriginal: true },
  { directed: true, negative: "absolute" },
  { negative: "signed" },
  { negative: "drop", weight: null },
  { time: "start", negative: "drop" },
  { time: "start,end", negative: "drop", keepOriginal: true },
  { layer: "kind", negative: "absolute" },
  { weight: "start" },
);

const xmlId = mostly(IDS, ["a&amp;b", "&#97;", "a\tb", "a\nb", " a", "😀", "x>y", "\x85", "\u2028", "ÿ"]);
const xmlEdge = fc.record({
  source: xmlId,
  target: xmlId,
  weight: mostly(["1", "2.5", "3"], ["-2", "0", " 4 ", "1e2", "NaN", "", "&#50;", "\n5\n"], 10),
  start: fc.constantFrom("1", "2", "3"),
  kind: mostly(["x", "y"], ["x&lt;", "😀", "]]"]),
  form: mostly([0], [1, 2, 3, 4, 5], 4),
});

function graphMlEdge({ source, target, weight, start, kind, form }, p) {
  const data = (key, text) => `<${p}data key="${key}">${text}</${p}data>`;
  const values = data("s", start) + data("k", kind);
  const inner = [
    `\n  ${data("w", weight)}${values}\n`,
    values,
    data("w", `<![CDATA[${weight}]]>`) + values,
    `${data("w", `1<!-- -->${weight}`)}${values}`,
    `${values}<${p}graph><${p}node id="in${source}"/>@<${p}edge source="a" target="b">${values}</${p}edge>@</${p}graph>${data("w", weight)}`,
    `${values}<${p}data key='w'/>`,
  ][form];
  return `<${p}edge source="${source}" target='${target}'${form === 1 ? '\n directed="true"' : ""}>${inner}</${p}edge>`;
}

function gexfEdge({ source, target, weight, start, kind, form }, p) {
  const rest = [
    ` weight="${weight}" start="${start}" />`,
    ` type="directed" start="${start}" end="4"/>`,
    `><${p}spells>\n<${p}spell start="${start}" end="3"/><${p}spell start="4"/></${p}spells></${p}edge>`,
    ` start="1"><${p}attvalues>${`<${p}attvalue for="w" value="${weight}" start="${start}"/>`.repeat(2)}</${p}attvalues></${p}edge>`,
    ` start = "${start}"></${p}edge >`,
    ` start="${start}">text</${p}edge>`,
  ][form];
  return `<${p}edge source="${source}" target="${target}" kind="${kind}"${rest}`;
}

function graphMl(ids, edges, p) {
  const key = (id, domain, name, type, inner = "") =>
    `<${p}key id="${id}" for="${domain}" attr.name="${name}" attr.type="${type}">${inner}</${p}key>`;
  const keys = [
    key("w", "edge", "weight", "double", `<${p}default>2</${p}default>`),
    key("s", "edge", "start", "int"),
    key("k", "edge", "kind", "string"),
    key("c", "node", "colour", "string"),
  ];
  const nodes = ids.map((id) => `<${p}node id="${id}"><${p}data key="c">${id}</${p}data></${p}node>`);
  const items = [...nodes, ...edges.map((edge) => graphMlEdge(edge, p)), ""];
  return `<${p}graphml>${keys.join("\n")}<${p}graph edgedefault="undirected">\n${items.join("@\n")}</${p}graph></${p}graphml>`;
}

function gexf(ids, edges, p) {
  const wrap = (name, items) => `<${p}${name}>\n${[...items, ""].join("@\n")}</${p}${name}>`;
  const node = (id) =>
    `<${p}node id="${id}" label="${id}"><${p}attvalues><${p}attvalue for="c" value="${id}"/></${p}attvalues><viz:size value="${id.length}"/></${p}node>`;
  const declared = `<${p}attributes class="edge"><${p}attribute id="w" title="weight" type="float"/></${p}attributes>`;
  const links = edges.map((edge) => gexfEdge(edge, p));
  return `<${p}gexf><${p}graph>${declared}${wrap("nodes", ids.map(node))}${wrap("edges", links)}</${p}graph></${p}gexf>`;
}

/** An `@` stands after each node and edge. */
export const XML = fc
  .tuple(
    fc.constantFrom(graphMl, gexf),
    fc.uniqueArray(xmlId, { minLength: 4, maxLength: 8 }),
    list(xmlEdge, 20),
    mostly([""], ["g:"], 4),
    fc.constantFrom("", '<?xml version="1.1"?>\n', '\n\n<?xml version="1.0"?>'),
    fc.option(fc.tuple(fc.nat(), fc.constantFrom("source", "weight", "kind"), fc.constantFrom(...FAULTS)), { freq: 2 }),
  )
  .map(([write, ids, edges, prefix, head, fault]) => {
    const spoilt = edges.map((edge, i) => (i === fault?.[0] % edges.length ? { ...edge, [fault[1]]: fault[2] } : edge));
    return head + write(ids, spoilt, prefix);
  });

const jsonId = mostly(["0", "1", "2", "3", '"a"'], ['"1"', "9", "12345678901234567890", '"\\u0061"', '"}{"', "[1]"]);
const jsonWeight = mostly(["1", "0.12345678901234567", "2e0"], ["-1", "NaN", "1E1", '"2"', "null", "1234567890123456"]);

/** An `@` stands for each colon. */
export const JSON_TEXT = fc
  .tuple(
    mostly([["0", "1", "2", "3", '"a"']], [[], ["3", "2", "1", "0"], ['"w"', '"x"', '"y"', '"z"']], 2),
    list(fc.tuple(jsonId, jsonId, jsonWeight, fc.nat(2)), 20),
    mostly([0], [97, 98, 99], 10),
  )
  .map(([ids, edges, depth]) => {
    const links = edges.map(
      ([a, b, weight, start]) => `{"source"@${a}, "target"@${b}, "weight"@${weight}, "start"@${start}, "kind"@"x"}`,
    );
    const deep = `${"[".repeat(depth + 1)}{"a"@1}, 2${"]".repeat(depth + 1)}`;
    return `{"deep"@${deep}, "nodes"@[${ids.map((id) => `{"id"@${id}}`)}], "links"@[${links.join(",\n")}]}`;
  });
