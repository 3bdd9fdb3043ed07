// Communities over time.
import { ami, detect, detectSync, leiden } from "blockfit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { generator, plantedEdges, range } from "./support/graphs.js";

const asRecords = (slices) =>
  slices.flatMap((edges, time) => edges.map(([source, target]) => ({ source, target, time })));
const draw = (truth, degree, mixing, seed = 1) => {
  const random = generator(seed);
  return asRecords(truth.map((groups) => plantedEdges(random, groups, degree, mixing)));
};
const over = { time: "time" };
const blocks = (...sizes) => sizes.flatMap((size, group) => range(size).fill(group));
const story = ({ events }) => events.map(({ type, layer, from, to }) => [type, layer, from.length, to.length]);

function score({ ids, layers }, truth) {
  const pairs = layers.flatMap(({ labels }, time) =>
    ids.flatMap((id, node) => (labels[node] < 0 ? [] : [[truth[time][id], labels[node]]])),
  );
  return ami(...[0, 1].map((side) => pairs.map((pair) => pair[side])));
}

describe.each(Object.entries({ detect, leiden }))("%s", (_, method) => {
  test("slices too sparse alone borrow strength, and movers are seen to move", async () => {
    const first = range(400).map((node) => node % 4);
    const truth = range(10).map((time) =>
      first.map((group, node) => (time >= 5 && node < 40 ? (group + 1) % 4 : group)),
    );
    const fit = await method(draw(truth, 5, 0.45), over);
    expect(score(fit, truth)).toBeGreaterThan(0.95);
    expect(
      range(40).filter((node) => fit.layers[2].labels[node] !== fit.layers[7].labels[node]).length,
    ).toBeGreaterThan(34);
    expect(fit.events).toEqual([]);
  });

  test("a split and a merge are events, at the first slice that shows them", async () => {
    const truth = range(9).map((time) => (time >= 3 && time < 6 ? blocks(60, 60, 60, 60) : blocks(60, 60, 120)));
    const fit = await method(draw(truth, 14, 0.1), over);
    expect(fit.layers.map(({ k }) => k)).toEqual([3, 3, 3, 4, 4, 4, 3, 3, 3]);
    expect(story(fit)).toEqual([
      ["split", 3, 1, 2],
      ["merge", 6, 2, 1],
    ]);
  });

  test("a group that arrives is born, one that leaves dies, and one that is away for a slice does neither", async () => {
    const away = (node, time) => [time >= 4, time < 2, time === 3, false][Math.floor(node / 40)];
    const edges = draw(range(6).fill(blocks(40, 40, 40, 40)), 12, 0.1).filter(
      ({ source, target, time }) => !away(source, time) && !away(target, time),
    );
    expect(story(await method(edges, over))).toEqual([
      ["birth", 2, 0, 1],
      ["death", 4, 1, 0],
    ]);
  });

  test("groups that are dealt anew do not keep their numbers, and the coupling is weaker than for steady groups", async () => {
    const steady = range(6).fill(blocks(60, 60, 60, 60));
    const dealt = steady.map((groups, time) => (time < 3 ? groups : groups.map((_, node) => node % 4)));
    const [still, changed] = [await method(draw(steady, 10, 0.2), over), await method(draw(dealt, 10, 0.2), over)];
    expect([still.k, changed.k]).toEqual([4, 8]);
    expect(changed.coupling).toBeLessThan(still.coupling / 2);
  });

  test("any small input gives consistent fields, its modularity by definition, and the same in any order", async () => {
    const edge = fc.record({
      source: fc.nat(11),
      target: fc.nat(11),
      time: fc.nat(9),
      weight: fc.integer({ min: 1, max: 4 }),
    });
    const lists = fc.array(
      edge.filter(({ source, target }) => source !== target),
      { minLength: 1, maxLength: 80 },
    );
    await fc.assert(
      fc.asyncProperty(lists, async (edges) => {
        const fit = await method(edges, over);
        expect((await method(edges.toReversed(), over)).layers).toEqual(fit.layers);
        expect(new Set(fit.layers.flatMap(({ labels }) => [...labels].filter((label) => label >= 0))).size).toBe(fit.k);
        expect(fit.sizes).toEqual(range(fit.k).map((label) => fit.labels.filter((own) => own === label).length));
        expect([fit.coupling, ...(fit.confidence ?? [])].every((value) => value >= 0 && value < Infinity)).toBe(true);
        let [gain, total] = [0, 0];
        for (const { name, labels } of fit.layers) {
          const own = edges.filter(({ time }) => String(time) === name);
          const labelOf = (id) => labels[fit.ids.indexOf(id)];
          expect(fit.ids.filter((id) => labelOf(id) >= 0)).toEqual(
            fit.ids.filter((id) => own.some(({ source, target }) => source === id || target === id)),
          );
          const volume = 2 * own.reduce((sum, { weight }) => sum + weight, 0);
          const masses = range(fit.k).fill(0);
          for (const { source, target, weight } of own) {
            for (const id of [source, target]) masses[labelOf(id)] += weight;
            if (labelOf(source) === labelOf(target)) gain += 2 * weight;
          }
          gain -= masses.reduce((sum, mass) => sum + mass * mass, 0) / volume;
          total += volume;
        }
        expect(fit.modularity).toBeCloseTo(gain / total, 9);
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  test("options that time has no use for are refused", async () => {
    await expect(method(draw([blocks(9, 9)], 6, 0), { ...over, minSize: 3 })).rejects.toThrow(
      /`time` cannot be combined with `minSize`/,
    );
  });
});

test("slices with fewer edges than nodes get a warning that names window", async () => {
  const truth = range(30).fill(blocks(50, 50));
  const warned = async (degree) => (await detect(draw(truth, degree, 0.1), over)).warnings.join();
  expect(await warned(0.5)).toMatch(/slices are thin.*window/);
  expect(await warned(4)).not.toMatch(/thin/);
});

test("random slices are none, and so is one random graph that every slice repeats", async () => {
  const frozen = plantedEdges(generator(1), range(300).fill(0), 8, 1);
  for (const edges of [draw(range(6).fill(range(300).fill(0)), 6, 1), asRecords(range(8).fill(frozen))])
    expect(await detect(edges, over)).toMatchObject({ verdict: "none", k: 1, events: [] });
});

test("steady groups are clear, and confidence is about the share of steps that are right", async () => {
  const truth = range(4).fill(range(900).map((node) => node % 3));
  const edges = draw(truth, 3, 0.5);
  const fit = await detect(edges, over);
  const numbers = range(3).map((group) => {
    const counts = range(fit.k).map(
      (label) => fit.ids.filter((id, node) => id % 3 === group && fit.labels[node] === label).length,
    );
    return counts.indexOf(Math.max(...counts));
  });
  const right = fit.ids.filter((id, node) => fit.labels[node] === numbers[id % 3]).length / fit.ids.length;
  expect(Math.abs(fit.confidence.reduce((sum, chance) => sum + chance) / fit.ids.length - right)).toBeLessThan(0.03);
  expect(detectSync(edges, over).layers).toEqual(fit.layers);
  expect((await detect(draw(truth, 8, 0.3), over)).verdict).toBe("clear");
});
