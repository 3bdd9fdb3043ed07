import type { Pointer } from "../engine/arena.js";
import { BlockfitError } from "../errors.js";
import { denseEigen } from "./dense.js";
import type { Operator, Span, VectorSpace } from "./space.js";

/** An approximate eigenpair drawn from the basis. */
export interface RitzPair {
  value: number;
  /** |A v - value v|, as far as further steps can lower it. */
  residual: number;
  /** The part of the residual that was frozen by `lock`. */
  frozen: number;
  /** The pair's vector in terms of the basis. */
  coordinates: Float64Array;
}

/**
 * A Lanczos factorisation A V = V H + beta v e', with thick restarts (Wu and Simon, "Thick-restart Lanczos method
 * for large symmetric eigenvalue problems"). `size` vectors are in V, and v follows them.
 */
export class KrylovBasis {
  readonly vectors: Pointer;
  size = 0;
  products = 0;
  /** A lower bound on |A|, the scale of rounding errors. */
  norm = 0;
  private readonly projected: Float64Array;
  /** v' A V: the last few entries of H's next row. */
  private coupling: number[] = [];
  private frozen: number[] = [];

  /** Bounds on how far the last two vectors are from orthogonal to the others. */
  private drift = { latest: 0, before: 0, local: false };
  /** A bound on how far any two vectors are from orthogonal. */
  private skew = 0;
  /** About the largest magnitude among H's eigenvalues. */
  private reach = 0;
  /** The largest drift measured. Vectors kept at a restart are off by that much, and pass it on at every step. */
  private worstDrift = 0;
  private defect = 0;

  /** `slack` is the loss of orthogonality to put up with; with 0, every vector is fully orthogonalised. */
  constructor(
    private readonly space: VectorSpace,
    private readonly operator: Operator,
    readonly capacity: number,
    private readonly slack: number,
  ) {
    this.vectors = space.allocate(capacity + 1);
    this.projected = new Float64Array(capacity * capacity);
  }

  span(count = this.size): Span {
    return { first: this.vectors, count };
  }

  /** Continues from a random vector orthogonal to the basis. */
  async restartAtRandom(seed: number): Promise<void> {
    const next = this.space.at(this.vectors, this.size);
    await this.space.randomize(next, seed);
    const { norm, drift } = await this.orthogonalize(next, this.size, []);
    await this.space.scale(next, 1 / norm, next);
    this.drift = { latest: drift, before: 0, local: false };
    this.coupling = [];
  }

  /** One Lanczos step. */
  async extend(): Promise<void> {
    const { space, size, capacity, coupling } = this;
    const [current, next] = [space.at(this.vectors, size), space.at(this.vectors, size + 1)];
    await this.operator(next, current);
    this.products++;
    const { dots, norm } = await space.measure(next, { first: current, count: 1 });
    if (!Number.isFinite(norm))
      throw new BlockfitError("invalid-data", "A matrix product was not finite. Scale the matrix down.");
    this.norm = Math.max(this.norm, norm);
    const row = [...coupling, dots[0]];
    for (const [offset, entry] of row.entries()) {
      const column = size - coupling.length + offset;
      this.projected[size * capacity + column] = entry;
      this.projected[column * capacity + size] = entry;
    }
    const beta = await this.removeKnown(next, ++this.size, row, norm);
    // Breakdown: the basis spans an invariant subspace, and what is left is rounding error.
    if (beta <= 8 * space.epsilon * this.norm) return this.restartAtRandom(space.run.nextSeed());
    await space.scale(next, 1 / beta, next);
    this.coupling = [beta];
  }

  ritzPairs(): RitzPair[] {
    const { size, capacity } = this;
    const matrix = new Float64Array(size * size);
    for (let i = 0; i < size; i++) matrix.set(this.projected.subarray(i * capacity, i * capacity + size), i * size);
    const { values, vectors } = denseEigen(this.space.run.arena, matrix, size);
    this.reach = Math.max(this.reach, ...values.map(Math.abs));
    return Array.from(values, (value, i) => {
      const coordinates = vectors.subarray(i * size, (i + 1) * size);
      const frozen = this.frozen.reduce((total, part, j) => total + part * Math.abs(coordinates[j]), 0);
      return { value, coordinates, frozen, residual: Math.abs(this.couplingOf(coordinates)) };
    });
  }

  /** Shrinks the basis to the given pairs, and goes on from the same next vector. */
  async keep(pairs: readonly RitzPair[]): Promise<void> {
    const { space } = this;
    await space.rotate(
      this.span(),
      pairs.map((pair) => pair.coordinates),
    );
    await space.scale(space.at(this.vectors, pairs.length), 1, space.at(this.vectors, this.size));
    this.coupling = pairs.map((pair) => this.couplingOf(pair.coordinates));
    this.frozen = pairs.map((pair) => pair.frozen);
    this.size = pairs.length;
    this.defect = this.worstDrift;
    this.projected.fill(0);
    for (const [i, pair] of pairs.entries()) this.projected[i * this.capacity + i] = pair.value;
  }

  /** Shrinks the basis to converged pairs and treats them as exact. Follow with `restartAtRandom`. */
  async lock(pairs: readonly RitzPair[]): Promise<void> {
    await this.keep(pairs);
    this.frozen = pairs.map((pair) => pair.frozen + pair.residual);
    // Every later product has a part along each locked vector as large as its residual, which the recurrence ignores.
    this.worstDrift = this.frozen.reduce((worst, part) => Math.max(worst, part && part / this.norm), this.worstDrift);
    this.defect = this.worstDrift;
  }

  /**
   * Orthogonalising against the whole basis costs as much as the product. The three-term recurrence suffices until
   * rounding errors, which grow by a bounded factor each step, could pass the slack; then two vectors in a row get the
   * full treatment (Grcar's periodic reorthogonalisation). So do those around a restart.
   */
  private async removeKnown(x: Pointer, count: number, row: readonly number[], norm: number): Promise<number> {
    const { space, drift } = this;
    const beta = Math.sqrt(
      Math.max(
        0,
        row.reduce((rest, entry) => rest - entry * entry, norm * norm),
      ),
    );
    const [previousBeta, alpha] = row;
    if (row.length === 2) this.reach = Math.max(this.reach, previousBeta + Math.abs(alpha) + beta);
    const grown = ((this.reach + Math.abs(alpha)) * (drift.latest + this.defect) + previousBeta * drift.before) / beta;
    const local = row.length === 2 && count < this.capacity - 1 && beta > 0.1 * norm && grown < this.slack;
    const rest = local
      ? { ...(await space.subtract(x, space.at(this.vectors, count - 2), row)), drift: grown }
      : await this.orthogonalize(x, count, row);
    const firstOfTwo = !local && drift.local && drift.latest > 10 * space.epsilon;
    this.drift = { latest: rest.drift, before: firstOfTwo ? Infinity : drift.latest, local };
    if (local) this.skew = Math.max(this.skew, grown);
    return rest.norm;
  }

  private couplingOf(coordinates: Float64Array): number {
    const first = this.size - this.coupling.length;
    return this.coupling.reduce((total, entry, j) => total + entry * coordinates[first + j], 0);
  }

  /**
   * Removes from x the `known` amounts of the last vectors, then all that remains of the first `count`. A skewed basis
   * leaves that share of what was removed. This `drift` is far above rounding error where little of x is left.
   */
  private async orthogonalize(
    x: Pointer,
    count: number,
    known: readonly number[],
  ): Promise<{ norm: number; drift: number }> {
    const { space } = this;
    let before = await space.subtract(x, space.at(this.vectors, count - known.length), known, this.span(count));
    if (known.length > 0)
      this.worstDrift = Math.max(this.worstDrift, ...before.dots.map((dot) => Math.abs(dot) / this.norm));
    for (let pass = 0; ; pass++) {
      const { norm } = await space.subtract(x, this.vectors, before.dots);
      // Another pass is needed only where this one cancelled most of the vector.
      if (norm > 0.7 * before.norm || norm === 0 || pass === 2) {
        const left = this.skew * Math.max(0, ...before.dots.map(Math.abs));
        return { norm, drift: Math.max(space.epsilon, norm && left / norm) };
      }
      before = await space.measure(x, this.span(count));
    }
  }
}
