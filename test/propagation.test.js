import {
  ampBp,
  ampBpThreshold,
  bp,
  classify,
  Graph,
  labelOverlap,
  misclassified,
  simulateGlmSbm,
  simulateSbm,
  weightOverlap,
} from "blockfit";
import { readFeatures } from "blockfit/node";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { accuracy, twoClassCora } from "../bench/lib/cora.js";
import { Arena } from "../src/engine/arena.ts";
import { MODELS_CORE } from "../src/engine/cores/models.ts";
import { npyPieces } from "../src/io/formats/npy.ts";
import { describeWithData, loadNetwork } from "./support/data.js";
import { integrate, labellings, normalised } from "./support/exact.js";
import { scratch } from "./support/files.js";
import { generator, nonFinite, range, star, sum } from "./support/graphs.js";

describe("the denoisers match numerical integration", () => {
  const { kernels } = new Arena(MODELS_CORE);
  /** log of the integral of exp(-(z - omega)^2 / 2V) over z > 0, and the mean of z - omega there. */
  const halfLine = (omega, variance) => {
    const peak = Math.max(0, omega);
    const density = (z) => Math.exp(-((z - omega) ** 2 - (peak - omega) ** 2) / (2 * variance));
    const reach = Math.min(12 * Math.sqrt(variance), omega < 0 ? (40 * variance) / -omega : Infinity);
    const [from, to] = [Math.max(0, peak - reach), peak + reach];
    const mass = integrate(density, from, to, 6000);
    return {
      logMass: Math.log(mass) - (peak - omega) ** 2 / (2 * variance),
      shift: integrate((z) => (z - omega) * density(z), from, to, 6000) / mass,
    };
  };

  test.each([-300, -40, -6, -2.99, -0.3, 0, 1, 3.01, 9, 60])("at %d standard deviations", (deviations) => {
    for (const variance of [0.01, 1]) {
      const omega = deviations * Math.sqrt(variance);
      const [above, below] = [halfLine(omega, variance), halfLine(-omega, variance)];
      expect(kernels.probitLogOdds(deviations)).toBeCloseTo(above.logMass - below.logMass, 7);
      for (const graphOdds of [-1e30, -25, -1, 0.2, 30, 1e30]) {
        const { chances } = normalised([
          Math.min(0, graphOdds) + above.logMass,
          Math.min(0, -graphOdds) + below.logMass,
        ]);
        const expected = (chances[0] * above.shift - chances[1] * below.shift) / variance;
        expect(Math.abs(kernels.outputResponse(omega, variance, graphOdds) - expected)).toBeLessThan(
          1e-7 * (1 + Math.abs(expected)),
        );
      }
    }
  });

  test.each([
    [0.1, 0.3],
    [5, -12],
    [40, 300],
  ])("for the weights at precision %d and field %d", (precision, field) => {
    const grid = range(4001).map((i) => field / (1 + precision) + (i - 2000) / 200);
    for (const [rademacher, support] of [
      [false, grid],
      [true, [-1, 1]],
    ]) {
      const { chances } = normalised(support.map((w) => (-(1 + precision) * w * w) / 2 + field * w));
      const mean = sum(support.map((w, i) => w * chances[i]));
      expect(kernels.weightMean(precision, field, rademacher)).toBeCloseTo(mean, 9);
      expect(kernels.weightVariance(precision, mean, rademacher)).toBeCloseTo(
        sum(support.map((w, i) => (w - mean) ** 2 * chances[i])),
        9,
      );
    }
  });
});

describe("bp", () => {
  test("with many communities, a node between two known ones has the product of their affinities", async () => {
    const random = generator(5);
    const half = range(37).map(() => range(37).map(() => 0.05 + random()));
    const affinities = half.map((row, a) => row.map((value, b) => value + half[b][a]));
    const options = { affinities, known: { 0: "first", 2: "second" }, meanField: false, degreeCorrected: false };
    const lone = range(40).map((node) => [10 + 2 * node, 11 + 2 * node]);
    const { memberships: marginals, affinities: ordered } = await bp(
      Graph.fromEdges([[0, 1], [1, 2], ...lone]),
      options,
    );
    const [first, middle, last] = range(3).map((node) => [...marginals.values.subarray(37 * node, 37 * node + 37)]);
    const weights = ordered.map((row) => row[first.indexOf(1)] * row[last.indexOf(1)]);
    expect(middle).toEqual(weights.map((weight) => expect.closeTo(weight / sum(weights), 5)));
  });

  test("is exact on trees with the mean field off, in marginals and free energy", async () => {
    await fc.assert(
      fc.asyncProperty(fc.nat(), fc.constantFrom(2, 3, 5), async (seed, k) => {
        const random = generator(seed);
        const edges = range(5).map((i) => [i + 1, Math.floor(random() * (i + 1))]);
        const half = range(k).map(() => range(k).map(() => 4 * random() ** 2));
        const affinities = half.map((row, a) => row.map((value, b) => value + half[b][a] + 0.01));
        const weights = range(k).map(() => 0.1 + random());
        const shares = weights.map((weight) => weight / sum(weights));
        const fit = await bp(Graph.fromEdges(edges), {
          affinities,
          shares,
          known: { 5: "first" },
          meanField: false,
          tolerance: 1e-6,
        });
        const all = labellings(6, k).filter((z) => z[5] === 0);
        const { chances, logTotal } = normalised(
          all.map(
            (z) =>
              sum(z.map((c) => Math.log(shares[c]))) + sum(edges.map(([a, b]) => Math.log(affinities[z[a]][z[b]]))),
          ),
        );
        for (const node of range(6)) {
          for (const [column, share] of fit.shares.entries()) {
            const c = shares.findIndex((other) => Math.abs(other - share) < 1e-12);
            expect(fit.memberships.values[node * k + column]).toBeCloseTo(
              sum(chances.filter((_, i) => all[i][node] === c)),
              4,
            );
          }
        }
        expect(fit.freeEnergy).toBeCloseTo(-logTotal / 6, 4);
      }),
      { numRuns: 20 },
    );
  });

  test.each([6000, 30_000])("learns unequal and disassortative groups among %i nodes", async (nodes) => {
    const affinities = [
      [2, 12, 3],
      [12, 1, 4],
      [3, 4, 30],
    ];
    const { graph, labels } = simulateSbm({
      nodes,
      shares: [5, 3, 2],
      probabilities: affinities.map((row) => row.map((value) => value / nodes)),
    });
    const fit = await bp(graph, { k: 3 });
    expect(fit).toMatchObject({
      converged: true,
      informative: true,
      shares: [0.5, 0.3, 0.2].map((share) => expect.closeTo(share, 1.4)),
    });
    for (const [a, row] of affinities.entries())
      for (const [b, value] of row.entries())
        expect(Math.abs(fit.affinities[a][b] - value)).toBeLessThan(0.5 + 0.05 * value);
    expect(sum(fit.confidence) / nodes).toBeCloseTo(1 - misclassified(labels, fit.labels) / nodes, 1.5);
  });

  test("says that it found nothing in a random graph, and known labels or covariates help below the threshold", async () => {
    expect((await bp(simulateSbm({ nodes: 2000, k: 1 }).graph, { k: 2 })).warnings.join()).toMatch(/Found nothing/);
    const { graph, labels } = simulateSbm({ nodes: 3000, meanDegree: 6, mixing: 0.62 });
    const known = Array.from(labels, (label, node) => (node % 4 ? "" : "xy"[label]));
    const fit = await bp(graph, { known });
    expect(
      accuracy(
        fit,
        Array.from(labels, (label) => "xy"[label]),
        known,
      ),
    ).toBeGreaterThan(0.68);
    const random = generator(1);
    const covariates = { x: Array.from(labels, (label) => label + 1.5 * random()) };
    expect(labelOverlap(labels, (await bp(graph, { known, covariates })).labels)).toBeGreaterThan(
      labelOverlap(labels, fit.labels) + 0.15,
    );
  });

  test("a star with 100,000 leaves does not overflow", async () => {
    const [graph, features] = [star(100_000), range(100_001).map((node) => [node % 7, node % 3])];
    for (const fit of [
      await bp(graph, { k: 2, maxIterations: 15 }),
      await ampBp(graph, { features, maxIterations: 15 }),
    ]) {
      expect(fit.memberships.values.every(Number.isFinite)).toBe(true);
      expect(nonFinite([fit.affinities, fit.freeEnergy, fit.weights])).toEqual([]);
    }
  });
});

describe("ampBp", () => {
  const fitOn = async (model, options) => {
    const data = simulateGlmSbm({ nodes: 4000, nodesPerFeature: 10, ...model });
    const fit = await ampBp(data.graph, { features: data.features, affinities: data.affinities, ...options });
    return { ...data, fit, overlap: labelOverlap(data.labels, fit.labels) };
  };

  test("reaches the known optimum, with affinities given or learned, and finds nothing below the threshold", async () => {
    expect([3, 10].map(ampBpThreshold)).toEqual([expect.closeTo(0.67, 2), expect.closeTo(0.445, 2)]);
    for (const [signal, options] of [
      [1, {}],
      [1, { affinities: undefined }],
      [-1, { affinities: undefined }],
    ]) {
      const { overlap, weights, fit } = await fitOn({ signal }, options);
      expect(overlap).toBeCloseTo(0.891, 1.2);
      expect(weightOverlap(weights, fit.weights.means)).toBeCloseTo(0.95, 1.2);
    }
    for (const options of [{}, { affinities: undefined }]) {
      expect((await fitOn({ signal: 0.2 }, options)).fit).toMatchObject({
        informative: false,
        warnings: expect.arrayContaining([expect.stringContaining("Found nothing")]),
      });
    }
  });

  test("classifies new nodes with honest confidence, whatever the features' units", async () => {
    const { graph, labels, features } = simulateGlmSbm({ nodes: 3000, nodesPerFeature: 10, signal: 1.5 });
    const rows = range(3000).map((node) =>
      features.values.slice(300 * node, 300 * node + 300).map((value, column) => 50 + value * (1 + column)),
    );
    const fit = await ampBp(
      Graph.fromEdges(
        [...graph.edges()].filter(([a, b]) => a < 2000 && b < 2000),
        { nodes: range(2000) },
      ),
      { features: rows.slice(0, 2000) },
    );
    const { labels: found, confidence } = classify(fit, rows.slice(2000));
    const right = 1 - misclassified(labels, [...fit.labels, ...found]) / 3000;
    expect(right).toBeGreaterThan(0.9);
    expect(sum(confidence) / 1000).toBeCloseTo(1 - misclassified(labels.slice(2000), found) / 1000, 1);
  });

  test("sparse features give what dense ones do", async () => {
    const { graph, features } = simulateGlmSbm({ nodes: 800, nodesPerFeature: 8, signal: 1.7 });
    const rows = range(800).map((node) =>
      [...features.values.slice(100 * node, 100 * node + 100)].map((value) => (value > 0.05 ? value : 0)),
    );
    const indptr = [0];
    for (const row of rows) indptr.push(indptr.at(-1) + row.filter(Boolean).length);
    const sparse = {
      columns: 100,
      indptr,
      indices: rows.flatMap((row) => range(100).filter((column) => row[column])),
      values: rows.flat().filter(Boolean),
    };
    const [first, second] = [await ampBp(graph, { features: rows }), await ampBp(graph, { features: sparse })];
    expect([...second.weights.means]).toEqual([...first.weights.means].map((mean) => expect.closeTo(mean, 3)));
  });

  describe("on rows of unequal length", () => {
    const { graph, labels, features, affinities } = simulateGlmSbm({ nodes: 1500, nodesPerFeature: 10, signal: 1.2 });
    const { rows, columns, values } = features;
    const stretched = (factorOf) => {
      const random = generator(3);
      const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
      const factors = range(rows).map((row) => factorOf(row, normal()));
      return { rows, columns, values: values.map((value, at) => value * factors[Math.floor(at / columns)]) };
    };
    const right = (fit) => 1 - misclassified(labels, fit.labels) / rows;
    const logNormal = (_, normal) => Math.exp(2 * normal);

    test("a row's length changes nothing in the model without noise", async () => {
      const options = { affinities, standardize: false };
      const even = await ampBp(graph, { features, ...options });
      const uneven = await ampBp(graph, { features: stretched(logNormal), ...options });
      expect([...uneven.confidence]).toEqual([...even.confidence].map((value) => expect.closeTo(value, 2)));
    });

    test.for([
      ["slightly uneven", (_, normal) => Math.exp(0.5 * normal), 0.015],
      ["log-normal", logNormal, 0.015],
      ["a tenth short", (row) => (row % 10 ? 1 : 0.01), 0.015],
      ["a few long", (row) => (row % 100 ? 1 : 100), 0.015],
      ["a fifth empty", (row) => (row % 5 ? 1 : 0), 0.06],
    ])("confidence is the share of right labels: %s", async ([, factorOf, mostLost]) => {
      const best = right(await ampBp(graph, { features, affinities }));
      for (const options of [{ affinities }, {}]) {
        const fit = await ampBp(graph, { features: stretched(factorOf), ...options });
        expect(fit).toMatchObject({ converged: true, informative: true });
        expect(right(fit)).toBeGreaterThan(best - mostLost);
        expect(Math.abs(sum(fit.confidence) / rows - right(fit))).toBeLessThan(0.02);
      }
    });

    test("sparse rows are centred and scaled as dense ones are", async () => {
      const dense = stretched(logNormal);
      const indices = Int32Array.from(values, (_, at) => at % columns);
      const sparse = { columns, values: dense.values, indices, indptr: range(rows + 1).map((row) => row * columns) };
      const scalingOf = async (given) => (await ampBp(graph, { features: given, maxIterations: 1 })).scaling;
      const [first, second] = [await scalingOf(dense), await scalingOf(sparse)];
      for (const field of ["centres", "scales"])
        expect([...second[field]]).toEqual([...first[field]].map((value) => expect.closeTo(value, 6)));
    });

    test("a skewed feature keeps its mean as its centre", async () => {
      const skewed = range(rows).map((row) => [(row % 4 ? 0 : 8) + values[row]]);
      const { scaling } = await ampBp(graph, { features: skewed, maxIterations: 1 });
      expect(scaling.centres[0]).toBeCloseTo(sum(skewed.flat()) / rows, 5);
    });
  });

  const reshapings = {
    "normal features": (value) => value,
    "heavy-tailed columns": (value, _, column) => (column % 10 ? value : value / (1.00001 - Math.cos(1e4 * value))),
    "short rows": (value, row) => value * (row % 10 ? 1 : 0.1),
  };
  test.for(Object.keys(reshapings))(
    "a large dense matrix in bytes gives what full precision gives: %s",
    async (kind) => {
      // At this size both forms halve the sweep at the same row, so they differ only by rounding.
      const { graph, features, affinities } = simulateGlmSbm({ nodes: 4299, nodesPerFeature: 4, signal: 1.3 });
      const { rows, columns, values } = features;
      for (let at = 0; at < values.length; at++)
        values[at] = reshapings[kind](values[at], Math.floor(at / columns), at % columns);
      const indptr = range(rows + 1).map((row) => row * columns);
      const sparse = { columns, values, indptr, indices: new Int32Array(values.length).map((_, at) => at % columns) };
      const options = { affinities, maxIterations: 100 };
      const [packed, full] = [
        await ampBp(graph, { features, ...options }),
        await ampBp(graph, { features: sparse, ...options }),
      ];
      expect(labelOverlap(packed.labels, full.labels)).toBeGreaterThan(0.995);
      const gaps = [...packed.weights.means].map(
        (mean, column) => Math.abs(mean) - Math.abs(full.weights.means[column]),
      );
      expect(Math.max(...gaps.map(Math.abs))).toBeLessThan(0.03);
    },
  );

  test("rounding a large dense matrix does not spoil exact recovery, on any number of threads", async () => {
    const prior = "rademacher";
    const { graph, features, affinities, labels } = simulateGlmSbm({
      nodes: 6000,
      nodesPerFeature: 8,
      signal: 1.3,
      prior,
    });
    const options = { features, affinities, prior, standardize: false };
    const one = await ampBp(graph, { ...options, threads: 1 });
    expect(labelOverlap(labels, one.labels)).toBeGreaterThan(0.9995);
    expect((await ampBp(graph, { ...options, threads: 2 })).weights).toEqual(one.weights);
  });

  test("names what is wrong with its input", async () => {
    const graph = Graph.fromEdges([
      [0, 1],
      [1, 2],
    ]);
    await expect(ampBp(graph, { features: [[1], [2], [3]], k: 3 })).rejects.toThrow(/give the features to detect/);
    await expect(ampBp(graph, { features: [[1], [2], [3]], known: ["a", "b", "c"] })).rejects.toThrow(
      /give the features to detect/,
    );
    await expect(ampBp(graph, { features: [[1], [2]] })).rejects.toThrow(/2 rows.*3 nodes/);
    await expect(ampBp(graph, { features: [[1], [null], [3]] })).rejects.toThrow(/row 1, column 0 is null/);
    await expect(
      ampBp(graph, { features: { rows: 3, columns: 1, values: Float32Array.of(1, NaN, 2) } }),
    ).rejects.toThrow(/Column 0/);
  });
});

describe("feature files", () => {
  const { file } = scratch();
  const graph = Graph.fromEdges([
    ["a", "b"],
    ["b", "c"],
    ["c", "d"],
  ]);
  const expected = [
    [1.5, 0],
    [0, 2],
    [3, 4],
    [0, 0],
  ];
  const fortran = Buffer.concat(npyPieces([4, 2], Float64Array.of(1.5, 0, 3, 0, 0, 2, 4, 0)));
  fortran.write("True ", fortran.indexOf("False"));
  test.each([
    "1.5,0\n0,2\n3,4\n0,0\n",
    "x;y\n1,5;0\n0;2\n3;4\n0;0\n",
    "x,ID,y\n3,c,4\n1.5,a,0\n0,d,0\n0,b,2\n",
    "d 0 0\nc 3 4\nb 0 2\na 1.5 0\n",
    "%%MatrixMarket matrix coordinate real general\n4 2 4\n3 2 4\n1 1 1.5\n2 2 2\n3 1 3\n",
    "%%MatrixMarket matrix array real general\n4 2\n1.5\n0\n3\n0\n0\n2\n4\n0\n",
    Buffer.concat(npyPieces([4, 2], Float32Array.from(expected.flat()))),
    fortran,
  ])("%#", async (content) => {
    const fit = (features) => ampBp(graph, { features, maxIterations: 3 });
    expect([...(await fit(await readFeatures(file(content), graph))).scaling.scales]).toEqual(
      [...(await fit(expected)).scaling.scales].map((scale) => expect.closeTo(scale, 9)),
    );
    const known = {
      known: ["p", "q", "q", "p"],
      maxIterations: 5,
      affinities: [
        [2, 1],
        [1, 2],
      ],
    };
    const means = async (features) => [...(await ampBp(graph, { features, ...known })).weights.means];
    expect(await means(await readFeatures(file(content), graph))).toEqual(
      (await means(expected)).map((mean) => expect.closeTo(mean, 4)),
    );
  });

  test("a file that does not cover the nodes is refused", async () => {
    await expect(readFeatures(file("1,2\n3,4\n"), graph)).rejects.toThrow(/2 rows of features for 4 nodes/);
    await expect(readFeatures(file("id,x\na,1\nb,2\n"), graph)).rejects.toThrow(/no row for the nodes "c", "d"/);
  });
});

describeWithData("on real input", () => {
  test("degree-corrected bp makes at most 65 errors on polblogs", async () => {
    const { graph, labels } = await loadNetwork("polblogs");
    expect(misclassified(labels, (await bp(graph, { k: 2, degreeCorrected: true })).labels)).toBeLessThanOrEqual(65);
  });

  test("ampBp converges on cora with a tenth of the labels", async () => {
    const { graph, labels, features } = await twoClassCora();
    const known = labels.map((label, node) => (node % 10 ? null : label));
    const fit = await ampBp(graph, { features, known });
    expect(fit.converged).toBe(true);
    expect(accuracy(fit, labels, known)).toBeGreaterThan(0.85);
  });
});

test("ampBp does not freeze at a wrong answer when the signal is very strong", async () => {
  for (const [signal, seed] of [
    [1.3, 1],
    [2, 4],
    [2, 9],
  ]) {
    const { graph, labels, features, affinities } = simulateGlmSbm({ nodes: 3000, nodesPerFeature: 30, signal, seed });
    const fit = await ampBp(graph, { features, affinities });
    expect([fit.converged, labelOverlap(labels, fit.labels) > 0.95]).toEqual([true, true]);
  }
});
