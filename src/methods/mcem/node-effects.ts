// The node effects of one EM run. assembly/models/mcem/activity.ts has the method.
import type { Arena, Pointer } from "../../engine/arena.js";
import { NodeEffects, PairModel, TypeSort } from "../../engine/generated/structs.js";
import type { Step } from "../../engine/run.js";
import { range } from "../../linalg/matrix.js";
import { countsByPattern, type LoadedPairs } from "./pair-data.js";

/** At other effects than `anchor`, the terms are these less `parts` times the difference. */
export interface NodeParameters {
  terms: Float64Array;
  /** Nodes by covariates. */
  parts: Float64Array;
  anchor: number[];
}

/** Up to this many nodes, a sweep visits every pair and is exact. */
const EXACT_NODES = 200;

function typeSorts(arena: Arena, { model, nodes, patternCount, centres }: LoadedPairs, k: number): Pointer[] {
  const types = arena.read(Int32Array, arena.field(PairModel.types, model), nodes);
  const ordered = arena.write(
    Int32Array,
    range(nodes).sort((a, b) => types[a] - types[b]),
  );
  const [cells, dims] = [k * patternCount, centres.length];
  const length = 2 * Math.ceil((nodes + cells) / 2);
  return range(2).map(() =>
    arena.struct(TypeSort, {
      nodes: ordered,
      counts: arena.reserve(4 * cells),
      ends: arena.reserve(4 * cells),
      places: arena.reserve(4 * nodes),
      columns: arena.allocate(8 * length * (dims + 5)),
      length,
      odds: arena.reserve(8 * patternCount),
      work: arena.reserve(24 * (dims + 3)),
    }),
  );
}

export class NodeState {
  readonly struct: Pointer;
  /** Where all pairs are gathered type by type: the scratch of two threads. */
  readonly sorts: Pointer[] | undefined;
  private readonly byType: Pointer;
  private readonly dims: number;

  constructor(
    private readonly arena: Arena,
    private readonly pairs: LoadedPairs,
    k: number,
    mayCount: boolean,
    allPairs: boolean,
  ) {
    const { nodes, typeCount, patternCount } = pairs;
    const dims = pairs.centres.length;
    const doubles = (count: number): Pointer => arena.allocate(8 * count);
    const cells = 4 * Math.ceil((k * patternCount) / 4);
    const counted = mayCount && nodes > EXACT_NODES && countsByPattern(pairs, k);
    this.dims = dims;
    this.sorts = counted && allPairs ? typeSorts(arena, pairs, k) : undefined;
    this.byType = counted ? doubles(2 * typeCount * k) : 0;
    this.struct = arena.struct(NodeEffects, {
      terms: doubles(nodes),
      nodeParts: doubles(nodes * dims),
      blockParts: doubles(k * k * dims),
      sums: doubles(nodes * (2 + dims)),
      ...(counted && {
        activities: doubles(nodes),
        moments: doubles(typeCount * cells),
        odds: arena.allocate(4 * (k + 2) * cells),
      }),
    });
  }

  /** The call that must precede a sweep or a gather after any change of parameters, if there is one. */
  refresh(state: Pointer): Step[] {
    return this.byType ? [[1, "tabulateMoments", state, this.byType]] : [];
  }

  read(anchor: number[]): NodeParameters {
    return { terms: this.view("terms", 1).slice(), parts: this.view("nodeParts", this.dims).slice(), anchor };
  }

  /** Without `given`, each node's term starts at the log of its degree over the mean. */
  write(state: Pointer, given: NodeParameters | undefined, effects: readonly number[]): void {
    if (!given) return void this.arena.kernels.startNodeEffects(state);
    this.view("terms", 1).set(given.terms);
    this.view("nodeParts", this.dims).set(given.parts);
    this.follow(state, given.anchor, effects);
  }

  /** Keeps each node's expected degree as the effects change. */
  follow(state: Pointer, before: readonly number[], after: readonly number[]): void {
    const { arena } = this;
    const top = arena.top;
    arena.kernels.offsetNodeEffects(
      state,
      arena.write(
        Float64Array,
        after.map((effect, dim) => effect - before[dim]),
      ),
    );
    arena.top = top;
  }

  forgetSums(): void {
    this.view("sums", 2 + this.dims).fill(0);
  }

  private view(field: "terms" | "nodeParts" | "sums", perNode: number): Float64Array {
    return this.arena.view(Float64Array, this.arena.field(NodeEffects[field], this.struct), this.pairs.nodes * perNode);
  }
}

/** Those of some nodes. */
export function nodeParametersOf({ terms, parts, anchor }: NodeParameters, nodes: Int32Array): NodeParameters {
  const dims = anchor.length;
  return {
    terms: Float64Array.from(nodes, (node) => terms[node]),
    parts: new Float64Array(nodes.length * dims).map(
      (_, at) => parts[nodes[Math.floor(at / dims)] * dims + (at % dims)],
    ),
    anchor,
  };
}

export function termsAt({ terms, parts, anchor }: NodeParameters, effects: readonly number[]): Float32Array {
  return Float32Array.from(terms, (term, node) =>
    effects.reduce((rest, effect, dim) => rest - parts[node * effects.length + dim] * (effect - anchor[dim]), term),
  );
}
