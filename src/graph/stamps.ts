// Gathers each edge's time or kind of tie, and sorts the edges into layers.
import { BlockfitError, counted, setting, show } from "../errors.js";
import { type BuiltRows, rowsFromEnds } from "./csr.js";
import type { EdgeOptions } from "./edge-options.js";
import type { Layers } from "./layers.js";
import { inOrder, naturalOrder, type Remarks, type Slicing, type Stamp, sliceTimes } from "./slices.js";
import { parseWindow } from "./windows.js";

/** Spells are copied into each slice, and every copy is held several times while the graph is built. */
const MAX_SPELL_EDGES = 20_000_000;
const MAX_KINDS = 1000;
/** A result holds a label for every node in every layer, which at this many is a gigabyte. */
const MAX_LABELS = 250_000_000;
/** Raw timestamps hardly repeat, so looking up more than this many would cost more than it saves. */
const MOST_LOOKED_UP = 20_000;
const STILL_OPEN = -1;

interface Edges {
  nodes: number;
  /** Two for each edge. */
  ends: Int32Array;
  weights?: Float64Array;
}

function stampOf(value: unknown): Stamp | undefined {
  if (typeof value === "number") return Number.isNaN(value) ? undefined : value;
  if (value instanceof Date) return value.toJSON() ?? undefined;
  const text = typeof value === "object" ? "" : String(value ?? "").trim();
  return text.length < 5 && /^(|NA|N\/A|NaN|NaT|nan|NULL|null)$/.test(text) ? undefined : text;
}

/** Merges the repeats in every layer at once, as one graph that has a node for each node in each layer. */
function mergeWithin(starts: Int32Array, { nodes, ends, weights }: Edges, unweighted: boolean) {
  const owners = new Int32Array(ends.length);
  const copies = new Int32Array(nodes).fill(-1);
  const firstCopies = new Int32Array(starts.length);
  let count = 0;
  for (let layer = 1; layer < starts.length; firstCopies[layer++] = count) {
    const first = count;
    const own = ends.subarray(2 * starts[layer - 1], 2 * starts[layer]);
    for (const node of own) {
      if (copies[node] >= first) continue;
      copies[node] = count;
      owners[count++] = node;
    }
    owners.subarray(first, count).sort();
    for (let copy = first; copy < count; copy++) copies[owners[copy]] = copy;
    for (let end = 0; end < own.length; end++) own[end] = copies[own[end]];
  }
  const built = rowsFromEnds(count, ends, unweighted ? undefined : weights);
  const { indptr, indices } = built.rows;
  const [sources, targets] = [new Int32Array(indices.length / 2), new Int32Array(indices.length / 2)];
  const sums = new Float64Array(sources.length);
  for (let copy = 0, edge = 0; copy < count; copy++) {
    for (let entry = indptr[copy]; entry < indptr[copy + 1]; entry++) {
      if (indices[entry] < copy) continue;
      sources[edge] = owners[copy];
      targets[edge] = owners[indices[entry]];
      sums[edge++] = built.rows.weights?.[entry] ?? 1;
    }
  }
  return { built, starts: firstCopies.map((copy) => indptr[copy] / 2), sources, targets, sums };
}

export class Stamps {
  private readonly values: Stamp[] = [];
  private readonly numbers = new Map<Stamp, number>();
  /** For each edge, the number of its value, and for spells that of its end. */
  private readonly firsts: number[] = [];
  private readonly lasts: number[] = [];

  constructor(private readonly options: EdgeOptions) {}

  /** Takes the next edge's time or layer, or its start and end. False if it has none. */
  add(values: readonly unknown[] = []): boolean {
    const first = stampOf(values[0]);
    if (first === undefined) return false;
    this.firsts.push(this.numberOf(first));
    if (values.length < 2) return true;
    const last = stampOf(values[1]);
    while (this.lasts.length < this.firsts.length - 1) this.lasts.push(this.firsts[this.lasts.length]);
    this.lasts.push(last === undefined ? STILL_OPEN : this.numberOf(last));
    return true;
  }

  /** The layers, and their sum with what merging within them changed. */
  finish(edges: Edges, unweighted: boolean, remarks: Remarks): { built: BuiltRows; layers: Layers } {
    const slicing = this.slicing(remarks);
    const { sorted, filled, starts } = this.sortEdges(edges, slicing);
    if (filled.length * edges.nodes > MAX_LABELS)
      throw new BlockfitError(
        "too-large",
        `${filled.length} layers of ${edges.nodes} nodes are too many: their product is limited to ${MAX_LABELS}. Use fewer layers, or a longer ${setting("window")}.`,
      );
    const empty = slicing.count - filled.length;
    if (empty > 0) remarks.notes.push(`${counted(empty, "empty slice")} skipped`);
    const { built, sums, ...lists } = mergeWithin(starts, sorted, unweighted);
    const repeats = built.repeats + built.mutual;
    if (repeats > 0) remarks.notes.push(`${counted(repeats, "repeat")} of a pair within a layer merged`);
    const ends = new Int32Array(2 * sums.length).map((_, end) => (end & 1 ? lists.targets : lists.sources)[end >> 1]);
    return {
      // Contacts are expected to recur, in either direction.
      built: { ...built, repeats: 0, mutual: 0, rows: rowsFromEnds(edges.nodes, ends, sums).rows },
      layers: {
        kind: this.options.time ? "time" : "layer",
        names: slicing.namesOf(filled),
        window: this.options.window,
        ...lists,
        weights: sums.some((sum) => sum !== 1) ? sums : undefined,
      },
    };
  }

  private numberOf(value: Stamp): number {
    const { values, numbers } = this;
    if (values.length > MOST_LOOKED_UP) return values.push(value) - 1;
    const known = numbers.get(value);
    if (known === undefined) numbers.set(value, values.length);
    return known ?? values.push(value) - 1;
  }

  private slicing(remarks: Remarks): Slicing {
    const { values } = this;
    const { time, window } = this.options;
    const timed = time && values.length > 0 ? sliceTimes(values, window, this.firsts.length, remarks) : undefined;
    if (timed?.times) return timed;
    if (values.length > MAX_KINDS)
      throw new BlockfitError(
        "too-large",
        `${setting(time ? "time" : "layer")} names a field with more different names than the limit of ${MAX_KINDS}.`,
      );
    return timed ?? inOrder(values.map(String), naturalOrder);
  }

  /** The edges in order of their slices, each spell once for every slice from its start to its end. */
  private sortEdges({ nodes, ends, weights }: Edges, { slices, count, times, check }: Slicing) {
    const { firsts, lasts } = this;
    const lastOf = (edge: number): number =>
      lasts[edge] === STILL_OPEN ? count - 1 : slices[lasts[edge] ?? firsts[edge]];
    const order = times ?? slices;
    const changes = new Int32Array(count + 1);
    let total = 0;
    for (let edge = 0; edge < firsts.length; edge++) {
      if (edge < lasts.length && order[lasts[edge]] < order[firsts[edge]]) {
        const [start, end] = [firsts, lasts].map((numbers) => show(this.values[numbers[edge]]));
        throw new BlockfitError("invalid-data", `A spell starts at ${start}, after its end at ${end}.`);
      }
      changes[slices[firsts[edge]]]++;
      changes[lastOf(edge) + 1]--;
      total += lastOf(edge) + 1 - slices[firsts[edge]];
    }
    if (total > Math.max(firsts.length, MAX_SPELL_EDGES))
      throw new BlockfitError(
        "too-large",
        `The spells make ${total} edges over all slices; the limit is ${MAX_SPELL_EDGES}. Set a longer ${setting("window")}.`,
      );
    const filled: number[] = [];
    const cursors = new Int32Array(count);
    for (let slice = 0, size = 0, start = 0; slice < count; slice++, start += size) {
      size += changes[slice];
      cursors[slice] = start;
      if (size > 0) filled.push(slice);
    }
    check?.(filled.length);
    const starts = Int32Array.from([...filled.map((slice) => cursors[slice]), total]);
    const sorted = { nodes, ends: new Int32Array(2 * total), weights: new Float64Array(total) };
    for (let edge = 0; edge < firsts.length; edge++) {
      for (let slice = slices[firsts[edge]], last = lastOf(edge); slice <= last; slice++) {
        const place = cursors[slice]++;
        sorted.ends[2 * place] = ends[2 * edge];
        sorted.ends[2 * place + 1] = ends[2 * edge + 1];
        sorted.weights[place] = weights?.[edge] ?? 1;
      }
    }
    return { sorted, filled, starts };
  }
}

/** The options for one graph's edges, with what gathers their times or layers. */
export function withStamps<Options extends EdgeOptions>(options: Options): Options & { stamps?: Stamps } {
  if (options.window !== undefined) parseWindow(options.window);
  return options.time || options.layer ? { ...options, stamps: new Stamps(options) } : options;
}
