// The formats of spreadsheets, biology, drawing, sociology and graph learning.
import { BlockfitError, Graph } from "blockfit";
import { readGraph } from "blockfit/io";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { cli, scratch } from "./support/files.js";
import { edgeLists, edgeSet, range } from "./support/graphs.js";
import { encode, npy, WRITERS, workbook, zip } from "./support/saved.js";

const NAMES = ["Zoë", "007", "1.10", "R&D", "a b", "北京", "NA", "x-ray", "node"];
const read = (content, name = "data", options = {}) => readGraph(new File([content], name), options);
const described = (edges) => edges.map(([a, b, weight]) => `${[a, b].sort().join("~")}:${weight}`).sort();

function example({ numberedFrom, spaceless, unweighted }, pairs = []) {
  const ids = NAMES.map((name, i) =>
    numberedFrom === undefined ? name.replace(" ", spaceless ? "_" : " ") : String(i + numberedFrom),
  );
  const distinct = new Map(
    [[0, 1], [1, 2], ...pairs].filter(([a, b]) => a !== b).map((pair) => [String(pair.toSorted()), pair]),
  );
  return { ids, edges: [...distinct.values()].map(([a, b], i) => [ids[a], ids[b], unweighted ? 1 : 0.25 + i]) };
}

describe.each(Object.entries(WRITERS))("%s", (_, writer) => {
  test("gives back any graph", async () => {
    await fc.assert(
      fc.asyncProperty(edgeLists(NAMES.length, 20), async (pairs) => {
        const { ids, edges } = example(writer, pairs);
        const graph = await read(writer.write(ids, edges), writer.name);
        expect(edgeSet(graph)).toEqual(described(edges));
        if (!writer.noLoneNodes) expect(graph.ids.toSorted()).toEqual(ids.toSorted());
        const plain = await read(writer.write(ids, edges), writer.name, { weight: null });
        expect([plain.edgeCount, plain.weights]).toEqual([edges.length, undefined]);
      }),
      { seed: 1, numRuns: 25 },
    );
  });

  test("when damaged gives a graph or a BlockfitError", async () => {
    const { ids, edges } = example(writer, [
      [2, 0],
      [3, 4],
      [5, 2],
    ]);
    const whole = Buffer.from(writer.write(ids, edges));
    const pieces = fc.constantFrom(
      ...`"'{}[]<>\n\t ,#=:\\\0`,
      "",
      "-1",
      "1e999",
      "9999999999",
      "null",
      "--",
      "/*",
      "__proto__",
    );
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(fc.nat(whole.length), fc.nat(9), pieces), { minLength: 1, maxLength: 3 }),
        async (edits) => {
          const bytes = edits.reduce(
            (before, [at, cut, piece]) =>
              Buffer.concat([before.subarray(0, at), Buffer.from(piece), before.subarray(at + cut)]),
            whole,
          );
          const outcome = await read(bytes, writer.name).catch((error) => error);
          expect(outcome instanceof Graph || outcome instanceof BlockfitError, outcome.stack).toBe(true);
        },
      ),
      { seed: 1, numRuns: 400 },
    );
  });
});

test.each([
  ["sif", "a pp b c\nb pp c\nc pp d\nd pp e\nf\n", "a~b:1 a~c:1 b~c:1 c~d:1 d~e:1"],
  ["tgf", "1 a\n2 b\n3 c\n#\n1 2 knows\n2 3\n", "a~b:1 b~c:1"],
  ["lgl", "# a\nb 2.5\nc\n# b\nc 3\n", "a~b:2.5 a~c:1 b~c:3"],
  ["metis", "4 4\n2 3\n1 3\n1 2 4\n3\n", "1~2:1 1~3:1 2~3:1 3~4:1"],
  ["adjacency-list", "a b c d\nb c\nc d e\nd e\ne\n", "a~b:1 a~c:1 a~d:1 b~c:1 c~d:1 c~e:1 d~e:1"],
  ["dl", "dl n=3 format=nodelist1\nlabels embedded\ndata:\na b c\nb c\n", "a~b:1 a~c:1 b~c:1"],
  [
    "dot",
    "strict graph { edge [weight=2]; a -- b -- {c d}; b -- a; subgraph { edge [weight=5] e:n -- a } e -- 1.10 }",
    "1.10~e:2 a~b:2 a~e:5 b~c:2 b~d:2",
  ],
  ["matrix", npy([2, 3], [0, 1, 2, 1, 2, 3], "i4"), "0~1:1 1~2:1 2~3:1"],
])("%s is recognised with no help from the file's name", async (format, content, edges) => {
  const graph = await read(content);
  expect([graph.origin.format, edgeSet(graph).join(" ")]).toEqual([format, edges]);
});

test("a workbook's sheets are chosen by name, and its errors give the row", async () => {
  const book = workbook({
    Spring: [
      ["from", "to"],
      ["a", "b"],
    ],
    Autumn: [
      ["from", "to"],
      ["a", "c"],
      ["c", "d"],
    ],
    Broken: [
      ["from", "to", "weight"],
      ["a", "c", 1],
      ["c", "d", "many"],
    ],
  });
  expect(await read(book)).toMatchObject({ edgeCount: 1, warnings: [expect.stringContaining("`sheet`")] });
  const nodes = workbook({
    People: [
      ["id", "age"],
      ["d", 31],
      ["c", 40],
      ["a", 22],
    ],
  });
  const graph = await read(book, "a.xlsx", { sheet: "autumn", nodes });
  expect([graph.ids, graph.attributes.get("age"), graph.warnings]).toEqual([["d", "c", "a"], ["31", "40", "22"], []]);
  await expect(read(book, "a.xlsx", { sheet: "Winter" })).rejects.toThrow(/"Spring", "Autumn"/);
  await expect(read(book, "a.xlsx", { sheet: "Broken" })).rejects.toThrow(/3.*"many"/);
});

test.each([
  ["ARROW1\0\0", /Feather.*read_feather/],
  ["\x80\x04\x95\x10", /pickle.*write_graphml/],
  ["RDX3\nX\n\0\0", /RData.*write_graph/],
  ["MATLAB 5.0 MAT-file\0\0", /MATLAB.*mmwrite/],
])("%j is refused by name, with a way to convert it", async (start, message) => {
  await expect(read(Buffer.from(start, "latin1"))).rejects.toThrow(message);
});

test.each(
  Object.entries({
    "a zip bomb": () => zip({ "a.csv": new Uint8Array(80 << 20) }),
    "a stray cell": () => workbook({ Ties: [...Array(3e4).fill([]), Object.assign([], { 701: "stray" })] }),
    "nested DOT": () => `graph ${"{".repeat(200)}`,
    "DOT's subgraphs": () => `graph { {${range(3000).join(" ")}} -- {${range(3000).join(" ")}} }`,
    "DL's count": () => "dl n=2000000000 format=edgelist1\ndata:\n1 2\n",
    "a sparse matrix's shape": () =>
      zip({ "row.npy": npy([1], [0]), "col.npy": npy([1], [1]), "shape.npy": npy([2], [2e9, 2e9]) }),
  }),
)("%s is past a limit", async (_, content) => {
  await expect(read(content())).rejects.toMatchObject({ code: "too-large" });
});

describe("the built command loads", () => {
  const { file } = scratch();
  const { ids, edges } = example({});
  const nodesOf = (content) =>
    cli(["detect", file(content), "--json"])
      .json()
      .ids.toSorted();

  test("the library for workbooks", () => {
    expect(nodesOf(WRITERS.workbook.write(ids, edges))).toEqual(ids.toSorted());
  });

  test("the libraries for XML and entities", () => {
    expect(nodesOf('graph[node[id 0 label "Zo&euml;"]node[id 1 label "R&amp;D"]edge[source 0 target 1]]')).toEqual([
      "R&D",
      "Zoë",
    ]);
    expect(
      nodesOf('<graphml><graph><node id="a"/><node id="b"/><edge source="a" target="b"/></graph></graphml>'),
    ).toEqual(["a", "b"]);
  });

  test.each([
    [
      "windows-1251",
      "Москва Новосибирск Екатеринбург Казань Самара Ростов Красноярск Воронеж Пермь Волгоград Краснодар Саратов Тольятти Ярославль Владивосток Оренбург Кемерово Астрахань Ставрополь Белгород",
    ],
    [
      "windows-1253",
      "Αθήνα Θεσσαλονίκη Πάτρα Ηράκλειο Λάρισα Βόλος Ιωάννινα Τρίκαλα Χαλκίδα Σέρρες Ξάνθη Κατερίνη Καλαμάτα Καβάλα Χανιά Λαμία Κομοτηνή Ρόδος Δράμα Βέροια",
    ],
    [
      "gbk",
      "北京大学 上海交通 广州中心 深圳公司 天津工厂 重庆市场 南京学院 武汉医院 成都银行 西安研究 中国人民 国家发展 大连海事 东北电力",
    ],
    [
      "shift_jis",
      "さくら商店 ひまわり銀行 やまと運輸 みどり病院 あおぞら学園 つばさ工業 はるか食品 こだま電気 ひかり通信 のぞみ建設",
    ],
    [
      "euc-kr",
      "서울대학교 부산은행 인천공항 대구병원 광주시장 대전연구소 울산공장 수원회사 한국전력 고려상사 이화여대 국가정보",
    ],
  ])("the library that recognises %s", (encoding, words) => {
    const names = words.split(" ");
    const text = `source,target\n${names.flatMap((a, i) => names.slice(0, i).map((b) => `${a},${b}\n`)).join("")}`;
    expect(nodesOf(encode(text, encoding))).toEqual(names.toSorted());
  });
});
