// Workbooks, Parquet and zip archives.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { BlockfitError, Graph } from "blockfit";
import { readGraph } from "blockfit/io";
import { readNetworks } from "blockfit/node";
import fc from "fast-check";
import { strFromU8, unzipSync, zipSync } from "fflate";
import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import { cli, scratch } from "./support/files.js";
import { edgeSet, range } from "./support/graphs.js";
import { npy, WRITERS, workbook, zip } from "./support/saved.js";

const study = scratch();
const HEADER = ["source", "target", "weight"];
const ROWS = [
  ["a", "b", 2.5],
  ["a", "c", 1],
  ["b", "c", 3],
];
const EDGES = ["a~b:2.5", "a~c:1", "b~c:3"];
const TEAMS = [
  ["id", "team"],
  ["c", "y"],
  ["a", "x"],
  ["b", "x"],
];
const SHEET = "xl/worksheets/sheet0.xml";
const lines = (items, line = String) => items.map((item) => `${line(item)}\n`).join("");
const CSV = lines([HEADER, ...ROWS]);

function parquet([names, ...rows], options) {
  const columnData = names.map((name, column) => ({ name, data: rows.map((row) => row[column]) }));
  return new Uint8Array(parquetWriteBuffer({ columnData, ...options }));
}

/** Each edit is a member, and either its new text or what to replace in it. */
function edited(archive, ...edits) {
  const members = Object.fromEntries(Object.entries(unzipSync(archive)).map(([name, data]) => [name, strFromU8(data)]));
  for (const [name, before, after] of edits)
    members[name] = after === undefined ? before : members[name].replace(before, after);
  return zip(members);
}

const related = (type, target) => [
  "xl/_rels/workbook.xml.rels",
  "</Rel",
  `<Relationship Id="${type}" Type="x/${type}" Target="${target}"/></Rel`,
];
const merged = (rows, ...ranges) =>
  edited(workbook({ Ties: rows }), [
    SHEET,
    "</sheetData>",
    `$&<mergeCells>${ranges.map((ref) => `<mergeCell ref="${ref}"/>`).join("")}</mergeCells>`,
  ]);

describe("a workbook", () => {
  test.each(
    Object.entries({
      "a chart sheet first": edited(workbook({ Ties: [HEADER, ...ROWS] }), related("chartsheet", "chartsheets/a.xml"), [
        "xl/workbook.xml",
        "<sheets>",
        '$&<sheet name="Plot" r:id="chartsheet"/>',
      ]),
      "merged ids under a merged title": merged(
        [["Friends"], HEADER, ROWS[0], ["", "c", 1], ROWS[2]],
        "A1:C1",
        "A3:A4",
      ),
      "a header two rows high": merged(
        [["source", "target", "Measures"], ["", "", "weight"], ...ROWS],
        "A1:A2",
        "B1:B2",
      ),
      "a far cell that has only a style": edited(workbook({ Ties: [HEADER, ...ROWS] }), [
        SHEET,
        "</sheetData>",
        '<row r="1048576"><c r="XFD1048576" s="0"/></row>$&',
      ]),
      "no cell references": edited(workbook({ Ties: [HEADER, ...ROWS] }), [SHEET, / r="\w+"/g, ""]),
      "shared strings in runs, with a phonetic guide": edited(
        workbook({ Ties: [HEADER, ...ROWS] }),
        related("sharedStrings", "/xl/strings.xml"),
        ["xl/strings.xml", "<sst><si><r><t>wei</t></r><r><t>_x0067_ht</t></r><rPh><t>no</t></rPh></si></sst>"],
        [SHEET, 't="inlineStr"><is><t>weight</t></is>', 't="s"><v>0</v>'],
      ),
    }),
  )("may have %s", async (_, book) => {
    const graph = await readGraph(book);
    expect([edgeSet(graph), graph.warnings]).toEqual([EDGES, []]);
  });

  test("is read from its first table, past a cover sheet", async () => {
    const graph = await readGraph(workbook({ Notes: [["Ties"], ["Collected in May"]], Data: [HEADER, ...ROWS] }));
    expect([edgeSet(graph), graph.warnings]).toEqual([EDGES, [expect.stringMatching(/Read the sheet "Data"/)]]);
  });

  test.each([
    ["0", 44256],
    ["false", 44256],
    ["1", 42794],
    ["true", 42794],
  ])("with date1904=%s has 1 March 2021 as %d", async (flag, serial) => {
    const book = edited(
      workbook({
        Nodes: [
          ["id", "joined", "days"],
          ["a", serial, 7],
          ["b", serial + 0.5, 8],
          ["c", serial, 9],
        ],
        Edges: [HEADER, ...ROWS],
      }),
      related("styles", "styles.xml"),
      [
        "xl/styles.xml",
        `<styleSheet><numFmts><numFmt numFmtId="164" formatCode='[Red]0 "days"'/></numFmts><cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs></styleSheet>`,
      ],
      ["xl/workbook.xml", "<sheets>", `<workbookPr date1904="${flag}"/>$&`],
      [SHEET, /r="B\d"/g, '$& s="1"'],
      [SHEET, /r="C\d"/g, '$& s="2"'],
    );
    expect(Object.fromEntries((await readGraph(book)).attributes)).toEqual({
      joined: ["2021-03-01", "2021-03-01T12:00:00.000Z", "2021-03-01"],
      days: ["7", "8", "9"],
    });
  });

  test.each([true, false])("from NodeXL is read, with vertices listed: %s", async (listed) => {
    const graph = await readGraph(
      workbook({
        Edges: [
          ["", "", "Visual Properties", "Do Not Edit", "Other Columns"],
          ["Vertex 1", "Vertex 2", "Color", "ID", "Edge Weight"],
          ...ROWS.map(([a, b, weight], row) => [a, b, "", row + 3, weight]),
        ],
        Vertices: [
          ["", "Visual Properties", "Do Not Edit", "Other Columns"],
          ["Vertex", "Color", "ID", "team"],
          ...TEAMS.slice(listed ? 1 : 4).map(([id, team], row) => [id, "", row + 3, team]),
        ],
      }),
    );
    expect([edgeSet(graph), Object.fromEntries(graph.attributes), graph.warnings]).toEqual([
      EDGES,
      listed ? { team: ["y", "x", "x"] } : {},
      [],
    ]);
  });
});

describe("Parquet", () => {
  test("a folder may hold one matrix for each subject", async () => {
    const { folder } = study;
    for (const weight of [1, 2])
      writeFileSync(
        join(folder, `s${weight}.parquet`),
        parquet([
          ["a", "b"],
          [0, weight],
          [weight, 0],
        ]),
      );
    const { networks } = await readNetworks(folder);
    expect([networks.subjects, [...networks.values]]).toEqual([
      ["s1", "s2"],
      [0, 1, 1, 0, 0, 2, 2, 0],
    ]);
  });

  test.each([["UNCOMPRESSED"], ["SNAPPY"], ["GZIP", { GZIP: gzipSync }], ["BROTLI", { BROTLI: brotliCompressSync }]])(
    "holds edges and nodes, as %s",
    async (codec, compressors) => {
      const options = { codec, compressors, rowGroupSize: 2 };
      const graph = await readGraph(parquet([HEADER, ...ROWS], options), { nodes: parquet(TEAMS, options) });
      expect([graph.origin.format, edgeSet(graph), graph.attributes.get("team")]).toEqual([
        "parquet",
        EDGES,
        ["y", "x", "x"],
      ]);
    },
  );

  test("keeps 64-bit ids whole, and never takes its column names for an edge", async () => {
    const graph = await readGraph(
      parquet([
        ["0", "1"],
        [2n ** 62n, 2n ** 62n + 1n],
      ]),
    );
    expect(graph.ids).toEqual(["4611686018427387904", "4611686018427387905"]);
  });

  test("names a missing end, an unknown codec and a file cut short", async () => {
    await expect(readGraph(parquet([HEADER, [1.5, 2.5, 1], [1.5, NaN, 1]]))).rejects.toThrow(/target id is empty/);
    await expect(
      readGraph(parquet([HEADER, ...ROWS], { codec: "LZO", compressors: { LZO: (bytes) => bytes } })),
    ).rejects.toThrow(/compressed with LZO/);
    await expect(readGraph(parquet([HEADER, ...ROWS]).slice(0, -20))).rejects.toThrow(/cut short/);
  });

  test("with a changed byte gives a graph or a named error", async () => {
    const whole = parquet([HEADER, ...ROWS]);
    await fc.assert(
      fc.asyncProperty(fc.nat(whole.length - 1), fc.nat(255), async (at, byte) => {
        const outcome = await readGraph(whole.with(at, byte)).catch((error) => error);
        expect(outcome instanceof Graph || outcome instanceof BlockfitError, outcome.stack).toBe(true);
      }),
      { numRuns: 500, seed: 1 },
    );
  });
});

describe("a zip archive", () => {
  test.each([
    { "team/nodes.csv": lines(TEAMS), "team/edges.csv": CSV, "gprops.csv": "name,team\n" },
    { "./got-Vertices.tsv": lines(TEAMS), "./got_EdgeList.txt.gz": gzipSync(CSV), "README.md": "Friends" },
    { "nodes.parquet": parquet(TEAMS), "friends.parquet": parquet([HEADER, ...ROWS]) },
  ])("joins its nodes and edges (%#)", async (members) => {
    const graph = await readGraph(zip(members));
    expect([edgeSet(graph), graph.attributes.get("team"), graph.warnings]).toEqual([EDGES, ["y", "x", "x"], []]);
  });

  test("is refused with two edge tables, and says what it left unread", async () => {
    await expect(readGraph(zip({ "edges1.csv": CSV, "edges2.csv": CSV }))).rejects.toThrow(/give one file/);
    expect((await readGraph(zip({ "edges.csv": CSV, "more.csv": CSV }))).warnings).toEqual([
      expect.stringContaining('not "more.csv"'),
    ]);
  });

  test.each([
    ["zip", zip({ "edges.csv": CSV }), "2.5"],
    ["xlsx", workbook({ Ties: [HEADER, ...ROWS] }), "2.5"],
    ["npz", zip({ "adj.npy": npy([2, 2], [0, 77, 77, 0], "i4") }), "M\0\0\0M"],
  ])("with a wrong checksum is an error: %s", async (_, archive, weight) => {
    const stored = Buffer.from(zipSync(unzipSync(archive), { level: 0 }));
    expect(await readGraph(stored)).toBeInstanceOf(Graph);
    stored[stored.indexOf(weight)]++;
    await expect(readGraph(stored)).rejects.toThrow(/checksum/);
  });
});

test("NaN in a .npy matrix is no edge", async () => {
  const graph = await readGraph(npy([3, 3], [1, 2, NaN, 2, 1, NaN, NaN, NaN, NaN]));
  expect([edgeSet(graph), graph.warnings]).toEqual([
    ["0~1:2"],
    expect.arrayContaining([expect.stringContaining("4 missing")]),
  ]);
});

// A library may take another path past some size. Few nodes keep the dense formats small.
describe("30,000 edges are read from", () => {
  const { file } = scratch();
  const NODES = 500;
  const each = (items, line) => lines(items, (item) => line(...[item].flat()));
  const matrix = (edges) => {
    const values = new Float64Array(NODES * NODES);
    for (const [a, b, weight] of edges) values[a * NODES + Number(b)] = values[b * NODES + Number(a)] = weight;
    return values;
  };
  const writers = {
    ...WRITERS,
    CSV: { write: (_, edges) => lines([HEADER, ...edges]) },
    "numbers in gzip": { numberedFrom: 0, write: (_, edges) => gzipSync(lines(edges, (edge) => edge.join(" "))) },
    Parquet: { command: true, write: (_, edges) => parquet([HEADER, ...edges]) },
    workbook: { ...WRITERS.workbook, command: true },
    "a zip of two tables": {
      command: true,
      write: (ids, edges) => zip({ "nodes.csv": lines(["id", ...ids]), "edges.csv": lines([HEADER, ...edges]) }),
    },
    npy: { numberedFrom: 0, write: (_, edges) => npy([NODES, NODES], matrix(edges)) },
    "node-link JSON": {
      write: (ids, edges) =>
        JSON.stringify({
          nodes: ids.map((id) => ({ id })),
          links: edges.map(([source, target, weight]) => ({ source, target, weight })),
        }),
    },
    GraphML: {
      write: (ids, edges) =>
        `<graphml><key id="w" for="edge" attr.name="weight" attr.type="double"/><graph edgedefault="undirected">${each(ids, (id) => `<node id="${id}"/>`)}${each(edges, (a, b, weight) => `<edge source="${a}" target="${b}"><data key="w">${weight}</data></edge>`)}</graph></graphml>`,
    },
    GEXF: {
      write: (ids, edges) =>
        `<gexf><graph><nodes>${each(ids, (id) => `<node id="${id}"/>`)}</nodes><edges>${each(edges, (a, b, weight) => `<edge source="${a}" target="${b}" weight="${weight}"/>`)}</edges></graph></gexf>`,
    },
    GML: {
      numberedFrom: 0,
      write: (ids, edges) =>
        `graph [\n${each(ids, (id) => `node [ id ${id} ]`)}${each(edges, (a, b, weight) => `edge [ source ${a} target ${b} weight ${weight} ]`)}]`,
    },
    Pajek: {
      numberedFrom: 1,
      write: (_, edges) => `*Vertices ${NODES}\n*Edges\n${lines(edges, (edge) => edge.join(" "))}`,
    },
    "Matrix Market": {
      numberedFrom: 1,
      write: (_, edges) =>
        `%%MatrixMarket matrix coordinate real symmetric\n${NODES} ${NODES} ${edges.length}\n${lines(edges, (edge) => edge.join(" "))}`,
    },
  };

  test.each(Object.entries(writers))(
    "%s",
    async (_, { name = "data", numberedFrom, unweighted, command, write }) => {
      const ids = range(NODES).map((node) => (numberedFrom === undefined ? `n${node}` : String(node + numberedFrom)));
      const edges = range(30_000).map((edge) => [
        ids[edge % NODES],
        ids[(edge + 1 + 3 * Math.floor(edge / NODES)) % NODES],
        unweighted ? 1 : 1 + (edge % 7),
      ]);
      const content = write(ids, edges);
      const wanted = edges.map(([a, b, weight]) => `${[a, b].sort().join("~")}:${weight}`).sort();
      expect(edgeSet(await readGraph(new File([content], name)))).toEqual(wanted);
      if (command) expect(cli(["info", file(content), "--json"]).json()).toMatchObject({ nodes: NODES, edges: 30_000 });
    },
    60_000,
  );
});
