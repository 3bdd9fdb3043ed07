// Which columns of a table become the ends, whatever stands around them.
import { readGraph } from "blockfit/io";
import fc from "fast-check";
import { expect, test } from "vitest";
import { edgeSet, generator, range } from "./support/graphs.js";

function meetings(seed, nodes, count) {
  const random = generator(seed);
  return range(count).map(() => {
    const first = Math.floor(random() * nodes);
    return [first, (first + 1 + Math.floor(random() * (nodes - 1))) % nodes];
  });
}
const lines = (header, rows, gap = ",") =>
  `${[...(header ? [header] : []), ...rows.map((row) => row.join(gap))].join("\n")}\n`;
const edgesOf = async (text, options) => edgeSet(await readGraph(text, options));
const clean = (rows) => edgesOf(lines(rows[0].length > 2 ? "source,target,weight" : "source,target", rows));
const MET = meetings(1, 40, 400);
const table = (header, row, gap) =>
  lines(
    header,
    MET.map(([u, v], t) => row(u, v, t)),
    gap,
  );

test.each(
  Object.entries({
    "a time first": table("", (u, v, t) => [20 * t, u, v], " "),
    "small steps of time first": table("", (u, v, t) => [t >> 3, u, v], " "),
    "numbered classes after": table("", (u, v, t) => [900 + 20 * t, u, v, u % 4, v % 4], "\t"),
    "named classes after": table("", (u, v, t) => [20 * t, u, v, ["MED", "ADM"][u % 2], ["MED", "ADM"][v % 2]], " "),
    "t, i and j": table("t,i,j,Ci,Cj", (u, v, t) => [20 * t, u, v, `c${u % 3}`, `c${v % 3}`]),
    spells: table("start,end,actor,partner", (u, v, t) => [t >> 1, (t >> 1) + 1 + (t % 3), u, v]),
    "years from and to": table("from,to,firm,ally", (u, v, t) => [1990 + (t % 9), 1995 + (t % 20), u, v]),
    "paired traits first": table("sex1,sex2,pupil,mate", (u, v) => ["fm"[u % 2], "fm"[v % 2], u, v]),
    suffixes: table("week,channel,to_uid,from_uid", (u, v, t) => [t >> 6, t % 3, v, u]),
    "a header behind #": table("#Id\tGene A\tGene B\tOrganism A\tOrganism B", (u, v, t) => [3 * t, u, v, 9, 9], "\t"),
    "a commented header": table("# timestamp, user_a, user_b, rssi", (u, v, t) => [300 * t, u, v, -60 - (t % 9)]),
    "Neo4j's import": table(":TYPE,:START_ID(Person),since:int,:END_ID(Person)", (u, v, t) => ["KNOWS", u, t % 7, v]),
  }),
)("the ends are found with %s", async (_, text) => {
  expect(await edgesOf(text)).toEqual(await clean(MET));
});

test("shuffled and extra columns leave the graph as it was", async () => {
  const extras = {
    time: (_, t) => 20 * (t >> 2),
    sent: (_, t) => `2021-03-${10 + (t % 19)}`,
    room: (_, t) => 1 + ((t * t) % 7),
    signal: (_, t) => (t % 13) / 8 + 0.01,
    kind: (_, t) => ["call", "text", "visit"][t % 3],
    class1: ([u]) => `c${u % 4}`,
    class2: ([, v]) => `c${v % 4}`,
  };
  const cases = fc.record({
    seed: fc.nat(1e6),
    nodes: fc.integer({ min: 15, max: 50 }),
    prefix: fc.constantFrom("", "p", "10"),
    ends: fc.constantFrom(["source", "target"], ["from_uid", "to_uid"], ["Gene A", "Gene B"], ["wearer", "seen"]),
    others: fc.subarray(Object.keys(extras)),
    places: fc.array(fc.nat(), { minLength: 10, maxLength: 10 }),
    gap: fc.constantFrom(",", ";", "\t", "|"),
  });
  const holds = async ({ seed, nodes, prefix, ends, others, places, gap }) => {
    const met = meetings(seed, nodes, 400);
    const edges = met.map(([u, v], t) => [prefix + u, prefix + v, 1 + (t % 5)]);
    const names = [...ends, "weight", ...others];
    const order = range(names.length).sort((a, b) => places[a] - places[b]);
    const rows = [names, ...met.map((pair, t) => [...edges[t], ...others.map((name) => extras[name](pair, t))])];
    const text = lines(
      "",
      rows.map((row) => order.map((column) => row[column])),
      gap,
    );
    expect(await edgesOf(text)).toEqual(await clean(edges));
  };
  await fc.assert(fc.asyncProperty(cases, holds), { seed: 27, numRuns: 150 });
});

test.each([75, 50_000])("a large contact list of %i people is read by the same choice", async (people) => {
  const met = meetings(2, people, 20_000);
  const graph = await readGraph(
    lines(
      "",
      met.map(([u, v], t) => [1_353_300_000 + t, u, v]),
      " ",
    ),
  );
  expect(edgeSet(graph)).toEqual(await clean(met));
  expect(graph.origin.notes.join()).toContain("edges from column 2 to column 3");
});

test("weights that overlap with the ids stay weights", async () => {
  const random = generator(3);
  const rows = MET.toSorted(([a], [b]) => a - b).map((pair) => [...pair, 1 + Math.floor(40 * random())]);
  expect(await edgesOf(lines("", rows, " "))).toEqual(await clean(rows));
});

test("a table with two likely pairs, or none, is refused", async () => {
  const judges = meetings(4, 12, MET.length);
  const twice = table("date,host,guest,judge,aide", (u, v, t) => [
    t,
    `t${u}`,
    `t${v}`,
    ...judges[t].map((j) => `j${j}`),
  ]);
  await expect(readGraph(twice)).rejects.toThrow(/"host" and "guest", or "judge" and "aide".*`source`/);
  await expect(readGraph(table("year,temp,rain", (u, v, t) => [1600 + t, u / 7, v / 9]))).rejects.toThrow(/`source`/);
});

test.each(["woman,event", "Frau,Anlass"])("the header %s of a two-mode table is no edge", async (header) => {
  const text = lines(
    header,
    range(24).map((i) => [["Ann", "Bo", "Cy", "Di", "Ed"][i % 5], `E${i % 6}`]),
  );
  for (const twoMode of [true, false]) expect((await readGraph(text, { twoMode })).nodeCount).toBe(11);
});

test("node tables are keyed as Netzschleuder and Neo4j key them", async () => {
  for (const header of ["# index, name, team", "personId:ID(Person),name,team:string"]) {
    const graph = await readGraph("# source, target\n0,1\n1,2\n", { nodes: `${header}\n0,2,x\n1,0,y\n2,1,z\n` });
    expect([graph.ids, graph.attributes.get("team")]).toEqual([
      ["0", "1", "2"],
      ["x", "y", "z"],
    ]);
  }
  const whole = await readGraph("_id,_labels,name,_start,_end,_type\n0,:P,a,,,\n1,:P,b,,,\n2,:P,c,,,\n,,,0,1,KNOWS\n");
  expect([edgeSet(whole), whole.attributes.get("name")]).toEqual([["0~1:1"], ["a", "b", "c"]]);
});

test("ids that a spreadsheet grouped in thousands are still ids", async () => {
  const text = table("time,wearer,seen", (u, v, t) => [t, `"1,${100 + u}"`, `"1,${100 + v}"`]);
  expect((await readGraph(text)).nodeCount).toBe(40);
});

test("a doubtful reading is a warning", async () => {
  const said = async (text) => (await readGraph(text)).warnings.join();
  expect(await said(table("date,price", (u, _, t) => [`2020-01-${10 + (t % 20)}`, u + 0.5]))).toContain("`source`");
  expect(await said(table("", (u, v, t) => [u, v, 20 + 20 * t], " "))).toContain("`weight: null`");
  expect(await said(table("", (u, v, t) => [u, v, 1 + (t % 30)], " "))).not.toMatch(/`source`|`weight: null`/);
});

test("numbered measurements are not the ends of a small table", async () => {
  expect(await edgesOf("who,whom,wave1,wave2\na,b,1,0\nb,c,0,5\nc,a,2,3\n")).toEqual(["a~b:1", "a~c:1", "b~c:1"]);
});

test.each(
  Object.entries({
    "records with a time first": (u, v, t) => ({ t: 20 * t, wearer: u, seen: v }),
    "records with paired names": (u, v, t) => ({ at: t, from_uid: u, to_uid: v }),
    "records of spells": (u, v, t) => ({ start: 20 * t, end: 20 * t + 40, who: `${u}`, whom: `${v}` }),
    "lists with a time first": (u, v, t) => [900 + 20 * t, u, v],
    "lists with classes after": (u, v, t) => [900 + 20 * t, u, v, `c${u % 4}`, `c${v % 4}`],
  }),
)("JSON's ends are found in %s", async (_, edge) => {
  const edges = MET.map(([u, v], t) => edge(u, v, t));
  for (const text of [JSON.stringify(edges), edges.map((each) => JSON.stringify(each)).join("\n")])
    expect(await edgesOf(text)).toEqual(await clean(MET));
});

test("JSON's lists keep a weight after their ends, which can be given by number", async () => {
  const weighted = MET.map(([u, v], t) => [u, v, 1 + (t % 3)]);
  expect(await edgesOf(JSON.stringify(weighted))).toEqual(await clean(weighted));
  expect(await edgesOf(JSON.stringify(weighted.map((edge, t) => [900 + t, ...edge])))).toEqual(await clean(weighted));
  expect(await edgesOf('[["x","a","b"],["y","c","d"]]', { source: "2", target: "3" })).toEqual(["a~b:1", "c~d:1"]);
});

test("JSON records that share no ids are not edges", async () => {
  const people = range(30).map((i) => ({ id: `p${i}`, name: `Person ${i}`, team: "xy"[i % 2] }));
  await expect(readGraph(JSON.stringify(people))).rejects.toThrow(/Name its two ends/);
});

test.each([
  ["t,i,j", "s,id,id", ","],
  ["t,i,j", "(s),,", ","],
  ["when,who,whom", "[s],tag,tag", ","],
  ["t,i,j", "---,---,---", ","],
  ["when who whom", "==== === ====", " "],
  ["t|i|j", "---+---+---", "|"],
])("the row under %s, %s, is no edge", async (header, under, gap) => {
  for (const times of [1, 50]) {
    const met = range(times).flatMap(() => MET);
    const rows = met.map(([u, v], t) => [900 + 20 * t, `p${u}`, `p${v}`]);
    expect(await edgesOf(lines(`${header}\n${under}`, rows, gap))).toEqual(
      await clean(rows.map((row) => row.slice(1))),
    );
  }
});

test("a first edge with a named end is kept", async () => {
  expect((await readGraph(lines("source,target\nhub,root", [...MET, [1, "hub"]]))).nodeCount).toBe(42);
});

test("a lone row of words is judged as any first row is", async () => {
  expect((await readGraph("woman,event\n")).nodeCount).toBe(0);
  expect((await readGraph("wer,wen\n")).warnings.join()).toContain("was read as an edge");
});

test("JSON saved under another form is read, or its fault is named", async () => {
  const array = JSON.stringify([{ source: "a", target: "b" }], null, 1);
  expect(await edgesOf(new File([array], "edges.jsonl"))).toEqual(["a~b:1"]);
  await expect(readGraph(new File([""], "edges.jsonl"))).rejects.toThrow(/no data/);
  await expect(readGraph(`\`\`\`json\n${array}\n\`\`\`\n`)).rejects.toThrow(/JSON is not valid/);
});

test("the hint about ignored numbers passes over a column of row numbers", async () => {
  const { warnings } = await readGraph(table("No.,source,target,Scenes", (u, v, t) => [t + 1, u, v, 1 + (t % 7)]));
  expect(warnings.filter((text) => text.includes("were ignored"))).toEqual([expect.stringContaining('"Scenes"')]);
});
