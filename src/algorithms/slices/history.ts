// What it costs to describe every node's community in every slice.
import { portableMath } from "../../engine/math.js";
import type { SupraGraph } from "./supra-graph.js";

/** A cell is a community within one slice. */
export interface Cells {
  count: number;
  ofStep: Int32Array;
  slices: Int32Array;
  sizes: Int32Array;
  masses: Float64Array;
}

/** The cells are numbered by slice. */
export function cellsOf({ bySlice, sliceStarts, masses: own }: SupraGraph, labels: Int32Array, k: number): Cells {
  const [ofStep, slices, sizes] = [0, 0, 0].map(() => new Int32Array(labels.length));
  const masses = new Float64Array(labels.length);
  const latest = new Int32Array(k).fill(-1);
  let count = 0;
  for (let slice = 0; slice + 1 < sliceStarts.length; slice++) {
    for (let place = sliceStarts[slice], first = count; place < sliceStarts[slice + 1]; place++) {
      const step = bySlice[place];
      if (latest[labels[step]] < first) latest[labels[step]] = count++;
      const cell = latest[labels[step]];
      ofStep[step] = cell;
      slices[cell] = slice;
      sizes[cell]++;
      masses[cell] += own.weights[step];
    }
  }
  return { count, ofStep, slices, sizes, masses };
}

function logChoose(all: number, some: number): number {
  const { logGamma } = portableMath();
  return logGamma(all + 1) - logGamma(some + 1) - logGamma(all - some + 1);
}

/** The cost of describing the switches cell by cell, with their sources. It is low if groups of nodes move together. */
function groupedCost({ count, sizes }: Cells, k: number, flows: Map<number, number>): number {
  const { log, logGamma } = portableMath();
  const newcomers = new Map<number, number>();
  let cost = 0;
  for (const [flow, nodes] of flows) {
    const cell = Math.floor(flow / k);
    newcomers.set(cell, (newcomers.get(cell) ?? 0) + nodes);
    cost += log(k * sizes[cell]) - logGamma(nodes + 1);
  }
  for (const [cell, nodes] of newcomers) cost += logGamma(sizes[cell] + 1) - logGamma(sizes[cell] - nodes + 1);
  return cost + log(count + 1) + logChoose(count, newcomers.size);
}

/** `switching` is what one more change of community would add to the `cost`. Both are in nats. */
export function historyCost(
  { firsts, sliceStarts, edges }: SupraGraph,
  labels: Int32Array,
  k: number,
  cells: Cells,
): { cost: number; switching: number } {
  const { log, logGamma } = portableMath();
  // A node that arrives or switches draws its community in proportion to the sizes in that slice.
  const draws = Float64Array.from(cells.sizes.subarray(0, cells.count), (size, cell) =>
    log((sliceStarts[cells.slices[cell] + 1] - sliceStarts[cells.slices[cell]]) / size),
  );
  const flows = new Map<number, number>();
  const total = { nodes: 0, arrivals: 0, switches: 0, switchDraws: 0, draws: 0 };
  for (let place = 0; place + 1 < firsts.length; place++) {
    for (let step = firsts[place]; step < firsts[place + 1]; step++) {
      const cell = cells.ofStep[step];
      total.draws += draws[cell];
      if (step === firsts[place]) {
        total.nodes++;
        total.arrivals += draws[cell];
      } else if (labels[step] !== labels[step - 1]) {
        total.switches++;
        total.switchDraws += draws[cell];
        const flow = cell * k + labels[step - 1];
        flows.set(flow, (flows.get(flow) ?? 0) + 1);
      }
    }
  }

  // Switches are described one by one or in groups, whichever is shorter.
  const transitions = labels.length - total.nodes;
  const scattered = log(transitions + 1) + logChoose(transitions, total.switches) + total.switchDraws;
  // The rest describes the number of communities, their sizes (in any order of labels) and the inner rate.
  const rest = log(labels.length) + logChoose(labels.length - 1, k - 1) - logGamma(k + 1) + 0.5 * log(1 + edges);
  const cost = total.arrivals + Math.min(scattered, groupedCost(cells, k, flows)) + Math.max(0, rest);
  const odds = (transitions - total.switches + 0.5) / (total.switches + 0.5);
  // Even where no node keeps its community, a little coupling lets the communities keep their numbers.
  return { cost, switching: Math.max(0.1, log(odds) + total.draws / labels.length) };
}
