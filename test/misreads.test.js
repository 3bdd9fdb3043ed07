// Files that look like something else, kinds of graph, and the byte-level path for text ids.
import { detect } from "blockfit";
import { readGraph } from "blockfit/io";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { cli, scratch } from "./support/files.js";
import { edgeSet, generator, range } from "./support/graphs.js";
import { encode, npy } from "./support/saved.js";

const edgesOf = async (content, options) => edgeSet(await readGraph(content, options)).join(" ");
const warningsOf = async (content, options) => (await readGraph(content, options)).warnings.join(" ");
const PLAIN = "a~b:1 a~c:1 b~c:1 c~d:1 d~e:1";
const GAMES = "season,home,away\n2019,a,b\n2019,b,c\n2020,c,a\n2020,c,d\n2021,d,e\n";

test.each(
  Object.entries({
    "later columns": GAMES,
    triples: "a\tknows\tb\nb\tknows\tc\nc\tlikes\ta\nc\tknows\td\nd\tlikes\te\n",
    nominations: "id,friend1,friend2\na,b,c\nb,c,\nc,d,NA\nd,e,\n",
    "titled nominations": "Survey,,\n\nid,friend1,friend2\na,b,c\n,,\nb,c,\nc,d,\nd,e,\n",
    "a spreadsheet's error": GAMES.replace("2019", "#DIV/0!"),
    "numbered rows": "id,first,second\n1,a,b\n2,b,c\n3,c,a\n4,c,d\n5,d,e\n",
    "a header from pandas": "0,1\na,b\nb,c\nc,a\nc,d\nd,e\n",
    timestamps: "a b 1262304000\nb c 1262390400\nc a 1262476800\nc d 1293840000\nd e 1325376000\n",
    "a missing diagonal": ",a,b,c,d,e\na,NA,1,1,0,0\nb,1,,1,0,0\nc,1,1,NA,1,0\nd,0,0,1,NA,1\ne,0,0,0,1,\n",
  }),
)("the edges are found in a table with %s", async (_, content) => {
  expect(await edgesOf(content)).toBe(PLAIN);
});

test("the ends can be named, or numbered", async () => {
  for (const [source, target] of [
    ["home", "away"],
    ["2", "3"],
  ])
    expect(await readGraph(GAMES, { source, target })).toMatchObject({ edgeCount: 5, nodeCount: 5 });
  expect(await edgesOf('[{"x":"a","y":"b"}]', { source: "x", target: "y" })).toBe("a~b:1");
  await expect(readGraph(GAMES, { source: "host", target: "away" })).rejects.toThrow(/"host".*"home"/);
  expect(await warningsOf("buyer,shop,item\nann,north,tea\nbo,south,jam\ncy,north,ham\n")).toContain("`source`");
});

test("a quoted cell is no comment, and keeps its spaces", async () => {
  const graph = await readGraph('source,target\n"# of cases"," age "\n"% smokers",age\n# a note\n');
  expect(graph.ids).toEqual(["# of cases", " age ", "% smokers", "age"]);
});

test.each([
  ["José", "Jose\u0301"],
  ["Cy", "Ｃｙ"],
  ["Ann Lee", "Ann\u00a0Lee"],
])("%j and %j stay apart, with a warning", async (one, other) => {
  const graph = await readGraph(`source,target\n${one},x\n${other},x\n`);
  expect(graph).toMatchObject({ nodeCount: 3, warnings: [expect.stringContaining("look alike")] });
});

test.each([
  ["windows-1253", "Άννα Κατερίνα Γιάννης Παπαδόπουλος Θεσσαλονίκη"],
  ["gbk", "杨勇 周杰 曹操 孙权 林刚 刘洋 孙超 黄艳"],
  ["big5", "黃豔 孫權 劉洋 曹操 張飛 趙磊"],
  ["shift_jis", "吉田 鈴木 清水 京都 山田"],
  ["euc-kr", "한지우 홍길동 박지훈 전소율"],
  ["windows-1252", "Pää José Çà Günther Île"],
])("a few names in %s are read rightly or not at all", async (encoding, words) => {
  const bytes = words.split(" ").map((name) => [name, encode(name, encoding)]);
  await fc.assert(
    fc.asyncProperty(fc.shuffledSubarray(bytes, { minLength: 2 }), async (names) => {
      const content = Buffer.concat([
        Buffer.from("source,target\n"),
        ...names.flatMap(([, name]) => [Buffer.from("hub,"), name, Buffer.from("\n")]),
      ]);
      const outcome = await readGraph(content).then(
        ({ ids }) => ids.slice(1).join(),
        ({ message }) => message,
      );
      expect(outcome).toMatch(new RegExp(`^${names.map(([name]) => name)}$|\`encoding\``));
    }),
    { numRuns: 20 },
  );
});

test("short text is Western if it can be, and otherwise asks for its encoding", async () => {
  for (const names of [
    ["Größe", "Maß"],
    ["Œuvre", "Élève"],
  ])
    expect((await readGraph(encode(`source,target\n${names}\n`, "windows-1252"))).ids).toEqual(names);
  const short = encode("source,target\nАнна,Юлия\n", "windows-1251");
  await expect(readGraph(short)).rejects.toThrow(/`encoding`/);
  expect((await readGraph(short, { encoding: "windows-1251" })).ids).toEqual(["Анна", "Юлия"]);
});

test.each([
  [
    "graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ] edge [ source 0 target 1 weight 2 value 50 ] edge [ source 1 target 2 value 70 ] ]",
    {},
    "0~1:2 1~2:1",
  ],
  ['[{"source":"a","target":"b","weight":"2.5"}]', {}, "a~b:2.5"],
  ['[{"source":"a","target":"b","weight":9,"calls":3}]', { weight: "calls" }, "a~b:3"],
  ['[["a","b",4]]', { weight: null }, "a~b:1"],
  [npy([2, 2], [0, 4, 4, 0]), { weight: null }, "0~1:1"],
  [
    String.raw`graph [ node [ id 0 label "\"a\" b" ] node [ id 1 label "c" ] edge [ source 0 target 1 ] ]`,
    {},
    '"a" b~c:1',
  ],
  [String.raw`graph [ node [ id 0 label "a\" ] node [ id 1 label "c" ] edge [ source 0 target 1 ] ]`, {}, "a\\~c:1"],
  ["graph[node[id 0 size INF]node[id 1 size -INF]edge[source 0 target 1]]", {}, "0~1:1"],
  [
    '*Partition kinds\n*Vertices 2\n1\n2\n\n*Network web\n*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Edges\n1 2\n2 3\n',
    {},
    "a~b:1 b~c:1",
  ],
  ["%%MatrixMarket matrix coordinate real general\n2 2 3\n1 2 1\n1 2 2\n2 1 3\n", {}, "1~2:3"],
  [
    "%%MatrixMarket matrix coordinate real skew-symmetric\n3 3 2\n2 1 2\n3 2 -5\n",
    { negative: "absolute" },
    "1~2:2 2~3:5",
  ],
])("%s is read as its format says", async (content, options, edges) => {
  expect(await edgesOf(content, options)).toBe(edges);
});

test("a Pajek partition of another network is left out", async () => {
  const graph = await readGraph(
    "*Network a\n*Vertices 2\n*Edges\n1 2\n*Network b\n*Vertices 2\n*Edges\n1 2\n*Partition of b\n*Vertices 3\n1\n2\n2\n",
  );
  expect([...graph.attributes]).toEqual([]);
});

test("yEd's labels name the nodes' attribute", async () => {
  const node = (id, label) =>
    `<node id="${id}"><data key="d"><y:ShapeNode><y:NodeLabel>${label}</y:NodeLabel></y:ShapeNode></data></node>`;
  const graph = await readGraph(
    `<graphml xmlns:y="y"><key id="d" for="node" yfiles.type="nodegraphics"/><graph>${node("n0", "Ann")}${node("n1", "Bo")}<edge source="n0" target="n1"/></graph></graphml>`,
  );
  expect(graph.attributes.get("label")).toEqual(["Ann", "Bo"]);
});

describe("kinds of graph", () => {
  const { file } = scratch();

  test("signed", async () => {
    const signed = "source,target,weight\na,b,0.5\nb,c,-0.25\n";
    await expect(readGraph(signed)).rejects.toThrow(/line 3.*`negative`/);
    expect(await edgesOf(signed, { negative: "absolute" })).toBe("a~b:0.5 b~c:0.25");
    expect(await readGraph(signed, { negative: "drop" })).toMatchObject({
      nodeCount: 3,
      edgeCount: 1,
      warnings: [expect.stringMatching(/negative/)],
    });
  });

  test("two-mode", async () => {
    const attendance = ",chess,choir\nann,1,0\nbo,0,1\ncy,1,1\n";
    await expect(readGraph(attendance)).rejects.toThrow(/`twoMode: true`/);
    for (const [untidy, cause] of [
      [attendance.replace("bo,0", "bo,maybe"), /line 3.*"maybe"/],
      [attendance.replace(/(.*?),(.*)/g, "$2,$1"), /names in the first column/],
    ])
      await expect(readGraph(untidy, { twoMode: true })).rejects.toThrow(cause);
    expect(await edgesOf(attendance, { twoMode: true })).toBe(
      "left:ann~right:chess:1 left:bo~right:choir:1 left:cy~right:chess:1 left:cy~right:choir:1",
    );
    expect(cli(["info", file("1 1\n1 2\n2 1\n"), "--two-mode", "--json"]).json()).toMatchObject({
      nodes: 4,
      edges: 3,
      twoMode: true,
      directed: false,
    });
  });

  test("two-mode, whose sides are not offered as its communities", async () => {
    const random = generator(3);
    const pairs = range(18).flatMap((a) =>
      range(14)
        .filter((b) => random() < (a % 2 === b % 2 ? 0.55 : 0.15))
        .map((b) => `${a} ${b}\n`),
    );
    const graph = await readGraph(pairs.join(""), { twoMode: true });
    for (const options of [{}, { k: 2 }])
      expect((await detect(graph, options)).modularity).toBeGreaterThan(options.k ? 0.2 : -1e-9);
  });

  test("directed", async () => {
    const list = "source,target,weight\nb,a,2\na,b,3\nb,c,4\n";
    const { ids, arcs, edgeCount } = await readGraph(list, { directed: true, nodes: "id\nc\nb\na\n" });
    expect(Array.from(arcs.sources, (from, i) => `${ids[from]}${ids[arcs.targets[i]]}${arcs.weights[i]}`)).toEqual([
      "ba2",
      "ab3",
      "bc4",
    ]);
    expect(edgeCount).toBe(2);
    expect(cli(["info", file(list), "--directed", "--json"]).json()).toMatchObject({ directed: true, twoMode: false });
  });
});

test("the fast path for text ids gives what the general reader gives", async () => {
  const oddities = [
    "",
    "",
    "\n",
    "# note\n",
    "x,x,1\n",
    '"a,b",c,1\n',
    '"say ""hi""",c,1\n',
    " p , q ,2\n",
    '" p ",q,2\n',
    "r,s,1e2\n",
    "r,s,0\n",
    "r,s,0.1234567890123456789\n",
    "é\u00a0,e\u0301,1\n",
    "r,,1\n",
    "r,s\n",
    "r,s,1,1\n",
    "r,s,-1\n",
  ];
  const outcome = (content) =>
    readGraph(content).then(
      (graph) => JSON.stringify([graph.ids, graph.warnings, edgeSet(graph)]),
      ({ message }) => message,
    );
  await fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.constantFrom(",", "\t", " ", ";"),
      fc.constantFrom("\n", "\r\n"),
      fc.constantFrom("", '"'),
      fc.constantFrom(...oddities),
      async (seed, delimiter, end, quote, oddity) => {
        const random = generator(seed);
        const id = () => `${quote}${"né_".repeat(1 + 4 * random())}${Math.floor(3000 * random() ** 2)}${quote}`;
        const lines = range(5000).map(() => `${id()},${id()},${(0.01 + 9 * random()).toFixed(2)}\n`);
        const text = `source,target,weight\n${lines.join("")}${oddity}y,z,3`
          .replaceAll(",", delimiter)
          .replaceAll("\n", end);
        expect(await outcome(Buffer.from(text))).toBe(await outcome(Buffer.from(`\ufeff${text}`, "utf16le")));
      },
    ),
    { numRuns: 70 },
  );
});
