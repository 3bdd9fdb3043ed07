import { gzipSync } from "node:zlib";
import { regressNetworks } from "blockfit";
import { readFeatures, readGraph, readNetworks } from "blockfit/node";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { npyPieces } from "../src/io/formats/npy.ts";
import { scratch } from "./support/files.js";
import { edgeSet, generator, range } from "./support/graphs.js";

const { file } = scratch();
const read = (content, options) => readGraph(file(content), options);

describe("an edge list, however it was saved", () => {
  const clean = "source,target,weight\nZoë,Bo,1.5\nBo,Cy,2\nCy,Zoë,3\nCy,Di,1\n";
  const utf16 = Buffer.from(`\ufeff${clean.replaceAll(",", "\t")}`, "utf16le");
  test.each(
    Object.entries({
      "byte-order mark": `\ufeff${clean}`,
      CRLF: clean.replaceAll("\n", "\r\n"),
      CR: clean.replaceAll("\n", "\r"),
      "UTF-16": utf16,
      "UTF-16 big-endian, unmarked": Buffer.from(utf16.subarray(2)).swap16(),
      "Windows code page": Buffer.from(clean, "latin1"),
      gzip: gzipSync(clean),
      "decimal commas": clean.replaceAll(",", ";").replace(".", ","),
      "sep line": `sep=|\n${clean.replaceAll(",", "|")}`,
      spaces: clean.replaceAll(",", "   "),
      quotes: clean.replace(/[^,\n]+/g, '"$&"'),
      "padded quotes": clean.replace(/[^,\n]+/g, ' "$&" '),
      "blank rows": `\n${clean.replaceAll("\n", "\n,,\n\n")}`,
      title: `Friends, 2020\n\n${clean}`,
      "padded title": `Friends,,\n${clean}`,
      "title without header": clean.replace(/.*/, "Friends"),
      "no header": clean.replace(/.*\n/, ""),
      "other names": clean.replace(/.*/, "From,TO,Weight"),
      "other order": clean.replace(/(.*),(.*),(.*)/g, "$3,$2,$1"),
      "commented header": `# made by hand\n# ${clean.replaceAll(",", "\t")}`,
      "R's write.csv": clean.replace(/.+/g, (line, at) => `"${at || ""}",${line}`),
      "R's write.table": clean.replaceAll(",", " ").replace(/\n(?=.)/g, (_, at) => `\n"${at}" `),
      "empty columns": clean.replace(/.+/g, ",$&,,"),
      NetworkX: "Zoë Bo {'weight': 1.5}\nBo Cy {'colour': 'red', 'weight': 2}\nCy Zoë {'weight': 3}\nCy Di {}\n",
    }),
  )("%s", async (_, content) => {
    expect(edgeSet(await read(content))).toEqual(["Bo~Cy:2", "Bo~Zoë:1.5", "Cy~Di:1", "Cy~Zoë:3"]);
  });
});

test("ids stay text", async () => {
  const ids = ["007", "7", "1e3", "9007199254740993", "__proto__", "NA", "#tag", "a, b", 'say "hi"', "two\nlines"];
  const quoted = ids.map((id) => `"${id.replaceAll('"', '""')}"`);
  expect((await read(`source,target\n${quoted.map((id) => `${id},hub`).join("\n")}`)).ids.toSorted()).toEqual(
    [...ids, "hub"].sort(),
  );
  expect((await read("5 4000000000\n")).ids).toEqual(["5", "4000000000"]);
});

test("a first row that may be a header is read one way, with a warning that names the other", async () => {
  expect(await read("gene_a,gene_b\nx,y\ny,z\n")).toMatchObject({
    edgeCount: 2,
    warnings: [expect.stringContaining("`header: false`")],
  });
  expect(await read("p,q\nx,y\ny,z\n")).toMatchObject({
    edgeCount: 3,
    warnings: [expect.stringContaining("`header: true`")],
  });
  expect(await read("p,q\nx,y\ny,z\n", { header: true })).toMatchObject({ edgeCount: 2, warnings: [] });
  expect(await read("n1,n2\nn2,n3\n")).toMatchObject({ edgeCount: 2, warnings: [] });
});

test("an unnamed numeric column is a weight only on request", async () => {
  const content = "from,to,calls\na,b,3\nb,c,4\n";
  expect(await read(content)).toMatchObject({ weights: undefined, warnings: [expect.stringContaining("`weight`")] });
  expect(edgeSet(await read(content, { weight: "calls" }))).toEqual(["a~b:3", "b~c:4"]);
  expect((await read("1 2 5\n2 3 6\n", { weight: null })).weights).toBeUndefined();
});

test.each([
  ["source,target\na,b\n\nc,\n", /line 4: The target id is empty/],
  ["source,target,weight\na,b,1\nb,c,-2\n", /line 3: The edge from "b" to "c" has weight -2/],
  ["source,target,weight\na,b,NaN\n", /line 2: The weight of the edge from "a" to "b" is "NaN"/],
  ["source,target\na,b\nb,c\nSmith, J,d\n", /line 4: Expected 2 cells but found 3/],
  ['source,target\na,b\n"c,d\ne,f\n', /line 3: A quotation mark/],
  ["from\tto\tweight\na\tb\t1,234\n", /line 2.*`decimal`/],
  ["0 1 1\n1 0 1\n1 1 0\n", /`format`/],
  ["a\nb\n", /two columns/],
  [",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1,0\nTotal,2,2,2\n", /name different nodes/],
  [Buffer.concat([Buffer.from("é,è\nà,ü\nx,"), Buffer.from([0xff])]), /line 3.*damaged character/],
  ["", /no data/],
  [Buffer.from([0x50, 0x4b, 3, 4, 0]), /zip archive is damaged/],
  [gzipSync("1 2\n".repeat(1000)).subarray(0, 30), /damaged/],
])("%j is an error that names the cause", async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

describe("an adjacency matrix", () => {
  const rows = ["0,2,0,0,0", "2,0,1,0,0", "0,1,0,0,0", "0,0,0,0,1", "0,0,0,1,0"];
  const named = rows.map((row, i) => `${"abcde"[i]},${row}`);
  test.each([
    [rows, "01234"],
    [[",a,b,c,d,e", ...named], "abcde"],
    [["id,a,b,c,d,e", ...named], "abcde"],
    [["a,b,c,d,e", ...named], "abcde"],
    [["a,b,c,d,e", ...rows], "abcde"],
    [named, "abcde"],
    [[",A,B,C,D,E", ...named], "abcde"],
    [[",a,b,c,d,e", ...named.toReversed()], "abcde"],
    [[",0,1,2,3,4", ...rows.map((row, i) => `${i},${row}`)], "01234"],
  ])("%j", async (lines, [a, b, c, d, e]) => {
    for (const delimiter of ",\t;") {
      expect(edgeSet(await read(lines.join("\n").replaceAll(",", delimiter)))).toEqual([
        `${a}~${b}:2`,
        `${b}~${c}:1`,
        `${d}~${e}:1`,
      ]);
    }
  });

  test("of three rows is read as the format says", async () => {
    expect((await read("0 1 1\n1 0 1\n1 1 0\n", { format: "matrix" })).edgeCount).toBe(3);
    expect((await read("0 1 1\n1 0 1\n1 1 0\n", { format: "edges" })).edgeCount).toBe(1);
  });
});

describe("a node table", () => {
  const join = (content) => read("source,target\nb,a\nb,c\n", { nodes: file(content) });
  test.each([
    "id,age,team\nc,1.5,x\na,,y\nb,3,\n",
    "Team;ID;Age\nx;c;1,5\ny;a;-\nN/A;b;3\n",
    '"","id","age","team"\n"1","c",1.5,"x"\n"2","a",NA,"y"\n"3","b",3,NA\n',
    '"age" "team"\n"c" 1.5 "x"\n"a" NA "y"\n"b" 3 NA\n',
    "People\n\nperson,age,team\nc,1.5,x\na,nan,y\nb,3,null\n",
    JSON.stringify(
      [
        { age: 1.5, id: "c", team: "x" },
        { id: "a", team: "y" },
        { id: "b", age: 3, team: null },
      ],
      null,
      2,
    ),
    '{"nodes": [{"id":"c","age":1.5,"team":"x"}, {"id":"a","age":NaN,"team":"y"}, {"id":"b","age":3}]}',
    '{"id":"c","age":1.5,"team":"x"}\r\n{"id":"a","team":"y"}\r\n{"id":"b","age":3}\r\n',
  ])("%j", async (content) => {
    const { ids, attributes, warnings } = await join(content);
    const columns = Object.fromEntries([...attributes].map(([name, column]) => [name.toLowerCase(), column]));
    expect({ ids, columns, warnings }).toEqual({
      ids: ["c", "a", "b"],
      columns: { age: ["1.5", undefined, "3"], team: ["x", "y", undefined] },
      warnings: [],
    });
  });

  test("reports ids that do not match, and keeps every node", async () => {
    const graph = await join("id,age\nz,1\na,2\nb,3\n");
    expect(graph.ids).toEqual(["z", "a", "b", "c"]);
    expect(edgeSet(graph)).toEqual(["a~b:1", "b~c:1"]);
    expect(graph.warnings).toEqual([expect.stringMatching(/isolated: "z"/), expect.stringMatching(/no row.*"c"/)]);
    await expect(join("id,age\n1,1\n")).rejects.toThrow(/No id in the node table matches/);
    await expect(join("id,age\na,1\na,2\n")).rejects.toThrow(/line 3.*already on line 2/);
  });

  test("in JSON names the record at fault, and refuses another layout", async () => {
    await expect(join('[{"id":"a"},{"id":"b"},{"id":"a"}]')).rejects.toThrow(/Record 3.*already on record 1/);
    await expect(join('[{"id":"a"},{"age":2}]')).rejects.toThrow(/Record 2: The id is empty/);
    await expect(join('{"a":{"age":2}}')).rejects.toThrow(/one object for each row/);
  });
});

test("the fast path gives what the general reader gives", async () => {
  const oddities = ["", "", "", "\n", "# note\n", "007,7,1\n", "5,5,1\n", "999999999,1,1\n", "3,4,1e2\n", "8,9,0\n"];
  await fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.constantFrom(",", "\t", " ", ";"),
      fc.constantFrom("\n", "\r\n"),
      fc.boolean(),
      fc.constantFrom(...oddities),
      async (seed, delimiter, end, weighted, oddity) => {
        const random = generator(seed);
        const id = () => Math.floor(random() ** 4 * 600_000);
        const lines = `source,target,weight\n${range(16_000)
          .map(() => `${id()},${id()},${(0.01 + 9 * random()).toFixed(2)}\n`)
          .join("")}${oddity}1,2,3`;
        const text = (weighted ? lines : lines.replace(/,[^,\n]*$/gm, ""))
          .replaceAll(",", delimiter)
          .replaceAll("\n", end);
        const [fast, general] = [await read(text), await read(Buffer.from(text, "utf16le"))];
        expect(JSON.stringify([fast.ids, fast.warnings, edgeSet(fast)])).toBe(
          JSON.stringify([general.ids, general.warnings, edgeSet(general)]),
        );
      },
    ),
    { numRuns: 16 },
  );
});

test.each([
  [
    "a column of remarks",
    ",a,b,c,d,note\na,0,1,1,0,ok\nb,1,0,1,0,ok\nc,1,1,0,1,ok\nd,0,0,1,0,ok\n",
    /adjacency matrix.*"note"/,
  ],
  ["its names last", "a,b,c,d,\n0,1,1,0,a\n1,0,1,0,b\n1,1,0,1,c\n0,0,1,0,d\n", /adjacency matrix/],
  [
    "a comment above JSON",
    '// saved today\n{"nodes":[{"id":1},{"id":2}],"links":[{"source":1,"target":2}]}',
    /JSON is not valid/,
  ],
])("a graph with %s is refused, and not read as edges", async (_, text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});

test("a matrix may spell an accent two ways, or be a NumPy array", async () => {
  const named = await read(`,Zoë,b,c,d\n${"Zoë".normalize("NFD")},0,1,0,0\nb,1,0,2,0\nc,0,2,0,0\nd,0,0,0,0\n`);
  expect([named.nodeCount, named.edgeCount]).toEqual([4, 2]);
  expect(edgeSet(await read(Buffer.concat(npyPieces([3, 3], Float64Array.of(0, 1, 0, 1, 0, 2, 0, 2, 0)))))).toEqual([
    "0~1:1",
    "1~2:2",
  ]);
});

test("side files with only a header say so", async () => {
  await expect(readFeatures(file("id,x,y\n"), await read("source,target\na,b\n"))).rejects.toThrow(
    /header but no rows/,
  );
  await expect(readNetworks(file("subject,source,target\n"))).rejects.toThrow(/header but no rows/);
});

test("a subject table without ids joins a stack by position, and a stray word among its numbers is named", async () => {
  const stack = file(
    Buffer.concat(
      npyPieces(
        [6, 3, 3],
        Float32Array.from(range(54), (i) => i % 2),
      ),
    ),
  );
  const study = (last) =>
    readNetworks(stack, { subjects: file(`age,sex\n20.5,F\n31,M\n42,F\n25,M\n33,F\n${last},M\n`) });
  expect((await study(50)).covariates.get("age")).toEqual(["20.5", "31", "42", "25", "33", "50"]);
  const { networks, covariates } = await study("about 50");
  await expect(regressNetworks(networks, { covariates })).rejects.toThrow(/"age" is numeric but for "about 50"/);
});

test("a gzip bomb is refused even behind enough ordinary data to lower its ratio", async () => {
  const random = generator(1);
  const ordinary = gzipSync(Buffer.alloc(2e6).map(() => 256 * random()));
  await expect(read(Buffer.concat([ordinary, gzipSync(Buffer.alloc(1e8, "1 2\n"))]))).rejects.toMatchObject({
    code: "too-large",
  });
});

test("ids that differ only by a decimal point stay apart, with a warning", async () => {
  const graph = await read("source,target\n1.0,2\n2.0,3\n");
  expect([graph.nodeCount, graph.warnings]).toEqual([4, [expect.stringMatching(/"2.0" and "2" are two nodes/)]]);
});
