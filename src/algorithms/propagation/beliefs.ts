// Messages on a graph, and the sweeps that update them. assembly/models/beliefs.ts has the layout.
import type { Pointer } from "../../engine/arena.js";
import { Beliefs } from "../../engine/generated/structs.js";
import type { Run, Step } from "../../engine/run.js";
import { degreeMasses, maxDegree } from "../../graph/csr.js";
import type { Graph } from "../../graph/graph.js";
import { range, sum } from "../../linalg/matrix.js";
import { uploadRows } from "../../linalg/upload.js";

export interface BlockParameters {
  /** n times the link probability, for two nodes of mean degree. */
  affinities: number[][];
  shares: number[];
}

export interface BeliefSetup {
  k: number;
  degreeCorrected: boolean;
  meanField: boolean;
  damping: number;
  known?: Int32Array;
  /** Whether evidence from outside the graph will be set. */
  external?: boolean;
  /** The rows in a batch, on a graph small enough that its nodes are updated sequentially. */
  turnRows?: number;
}

export interface Sweep {
  /** The mean change in a node's marginal. */
  change: number;
  /** How far marginals are from their mean: 0 at the uninformative fixed point, 1 when every node is certain. */
  polarisation: number;
  /** The Bethe free energy per node. */
  freeEnergy: number;
  /** The parameters that EM would move to. */
  learned: BlockParameters;
}

/** Up to this many nodes are updated one after another, which converges best. More are shared among threads. */
const SEQUENTIAL_NODES = 20_000;
const CHUNK_ROWS = 256;
/** Edges at the mean rate added to every block, so that the affinities of a vanishing community stay ordinary. */
const PRIOR_EDGES = 0.05;

export class BeliefState {
  readonly width: number;
  readonly struct: Pointer;
  private current: BlockParameters = { affinities: [], shares: [] };
  private readonly totals: Pointer;
  readonly batches: [from: number, to: number][];
  private readonly sequential: boolean;

  private constructor(
    private readonly run: Run,
    private readonly graph: Graph,
    private readonly setup: BeliefSetup,
    csr: Pointer,
  ) {
    const { arena, kernels } = run;
    const { nodeCount: nodes, indptr, indices } = graph;
    const { k, known, external } = setup;
    const width = 4 * Math.ceil(k / 4);
    const rows = (count: number): Pointer => arena.allocate(4 * width * count);
    this.sequential = nodes <= SEQUENTIAL_NODES;
    // The mean field reacts once a batch. It overshoots unless a batch is well under one node in the mean degree.
    const batchRows = this.sequential
      ? (setup.turnRows ?? 2048)
      : Math.ceil(nodes / Math.min(1000, 16 + (4 * indices.length) / nodes));
    this.batches = range(Math.ceil(nodes / batchRows)).map((i) => [
      i * batchRows,
      Math.min(nodes, (i + 1) * batchRows),
    ]);
    const sums = k * (k + 2) + 2;
    const reverse = arena.reserve(4 * indices.length);
    kernels.reverseEntries(csr, arena.reserve(4 * nodes), reverse);
    const scratchBytes = 4 * width * (k + 2) + 128;
    this.width = width;
    this.totals = arena.allocate(8 * sums);
    this.struct = arena.struct(Beliefs, {
      graph: csr,
      k,
      width,
      reverse,
      inbox: arena.reserve(4 * width * indices.length),
      marginals: rows(nodes),
      masses: setup.degreeCorrected ? arena.write(Float64Array, degreeMasses(graph)) : 0,
      known: known && arena.write(Int32Array, known),
      external: external ? rows(nodes) : 0,
      cavities: external ? rows(nodes) : 0,
      affinities: rows(k),
      logShares: rows(1),
      volumes: arena.allocate(8 * k),
      fieldScale: setup.meanField ? 1 / nodes : 0,
      damping: setup.damping,
      partials: arena.reserve(8 * sums * Math.ceil(batchRows / CHUNK_ROWS)),
      scratch: arena.reserve(run.threads * scratchBytes),
      scratchBytes,
      outbox: rows(
        this.sequential ? maxDegree(graph) : Math.max(...this.batches.map(([from, to]) => indptr[to] - indptr[from])),
      ),
    });
  }

  static async create(run: Run, graph: Graph, setup: BeliefSetup): Promise<BeliefState> {
    run.arena.ensureRoom(graph.indices.length * (8 + 16 * Math.ceil(setup.k / 4)));
    return new BeliefState(run, graph, setup, await uploadRows(run, { indptr: graph.indptr, indices: graph.indices }));
  }

  /** One of the state's arrays that hold a row of `width` singles for each node or community. */
  rows(
    field: "marginals" | "external" | "cavities" | "affinities" | "logShares",
    count = this.graph.nodeCount,
  ): Float32Array {
    return this.run.arena.view(Float32Array, this.run.arena.field(Beliefs[field], this.struct), count * this.width);
  }

  /** Nodes by k. */
  get marginals(): Float32Array {
    const { k } = this.setup;
    const padded = this.rows("marginals");
    const packed = new Float32Array(this.graph.nodeCount * k);
    for (let node = 0; node < this.graph.nodeCount; node++)
      for (let c = 0; c < k; c++) packed[node * k + c] = padded[node * this.width + c];
    return packed;
  }

  get parameters(): BlockParameters {
    return this.current;
  }

  set parameters(parameters: BlockParameters) {
    const { affinities, shares } = parameters;
    const affinityScale = Math.max(...affinities.map((row) => Math.max(...row)));
    const table = this.rows("affinities", this.setup.k);
    for (const [a, row] of affinities.entries())
      table.set(
        row.map((value) => Math.max(1e-9, value / affinityScale)),
        a * this.width,
      );
    this.rows("logShares", 1).set(shares.map((share) => this.run.kernels.log(share)));
    this.run.arena.setFields(Beliefs, this.struct, { affinityScale });
    this.current = parameters;
  }

  set damping(damping: number) {
    this.run.arena.setFields(Beliefs, this.struct, { damping });
  }

  /** Starts near the uninformative point, or leaning toward some labels. */
  start(parameters: BlockParameters, labels?: Int32Array): void {
    const { arena, kernels } = this.run;
    const top = arena.top;
    this.parameters = parameters;
    kernels.startBeliefs(this.struct, labels ? arena.write(Int32Array, labels) : 0, 3, this.run.nextSeed());
    arena.top = top;
  }

  /** `alongside` gives work for the threads that a sequential batch leaves idle. It must not touch the batch. */
  async sweep(alongside?: (batch: number) => Step): Promise<Sweep> {
    const { run, struct, sequential } = this;
    const { k } = this.setup;
    run.arena.view(Float64Array, this.totals, k * (k + 2) + 2).fill(0);
    for (const [batch, [from, to]] of this.batches.entries()) {
      const chunkRows = sequential ? to - from : CHUNK_ROWS;
      const chunks = Math.ceil((to - from) / chunkRows);
      const update: Step = [chunks, "updateBeliefs", struct, from, to, chunkRows, sequential];
      await run.together(alongside ? [update, alongside(batch)] : [update]);
      if (!sequential) await run.parallel(chunks, "deliverMessages", struct, from, to, chunkRows);
      run.kernels.settleBatch(struct, chunks, this.totals);
    }
    return this.summarise();
  }

  private summarise(): Sweep {
    const { arena, kernels } = this.run;
    const { k, meanField } = this.setup;
    const { nodeCount: n, edgeCount } = this.graph;
    const totals = arena.view(Float64Array, this.totals, k * (k + 2) + 2);
    const volumes = Array.from(arena.view(Float64Array, arena.field(Beliefs.volumes, this.struct), k), (volume) =>
      Math.max(volume, 1e-6),
    );
    const scale = arena.field(Beliefs.affinityScale, this.struct);
    const { affinities } = this.current;
    const shares = range(k).map((c) => Math.max(totals[k + c] / n, 1e-9));
    const ends = (a: number, b: number): number =>
      (Math.max(1e-9, affinities[a][b] / scale) * (totals[2 * k + 2 + a * k + b] + totals[2 * k + 2 + b * k + a])) / 2;
    const expectedEnds = meanField
      ? sum(affinities.flatMap((row, a) => row.map((value, b) => value * volumes[a] * volumes[b]))) / n
      : 0;
    const meanDegree = (2 * edgeCount) / n || 1;
    // Edges are counted during the sweep and volumes at its end, so a sweep that moved much can give wild ratios.
    const learn = (a: number, b: number): number => {
      const ratio = (ends(a, b) + PRIOR_EDGES) / ((volumes[a] * volumes[b]) / n + PRIOR_EDGES / meanDegree);
      return Math.min(n, 2 * affinities[a][b] + meanDegree, ratio);
    };
    const byChance = sum(shares.map((share) => share * share));
    return {
      change: totals[2 * k] / n,
      polarisation: Math.sqrt(Math.max(0, kernels.selfAgreement(this.struct) / n - byChance) / (1 - 1 / k) || 0),
      freeEnergy: -(totals[2 * k + 1] + edgeCount * kernels.log(scale) + expectedEnds / 2) / n,
      learned: {
        shares,
        affinities: range(k).map((a) => range(k).map((b) => learn(a, b))),
      },
    };
  }
}
