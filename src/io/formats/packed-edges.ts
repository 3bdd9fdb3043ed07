// Finished edge records as columns, which take a fraction of the memory and time that keeping them as objects does.
import type { EdgeDetails } from "../../graph/original.js";
import { KeyNumbers } from "./key-numbers.js";

export interface EdgeFacts extends Omit<EdgeDetails, "stamp"> {
  source: string;
  target: string;
  line: number | undefined;
  weight: unknown;
  rank: number;
  stamp?: unknown[];
  spells?: unknown[][];
}

const SOURCE = 0;
const TARGET = 1;
const LINE = 2;
const RANK = 3;
const DIRECTED = 4;
const WIDTH = 5;
const NOT_GIVEN = -1;

export class PackedEdges {
  private readonly numbers = new KeyNumbers();
  /** What the edges call their ends. */
  readonly keys: readonly string[] = this.numbers.keys;
  readonly weights: unknown[] = [];
  /** How many edges have a weight of each rank. */
  readonly ranks: number[] = [];
  /** By edge, and only where an option asked for them. */
  readonly extras: (Pick<EdgeFacts, "attributes" | "stamp" | "spells"> | undefined)[] = [];
  private cells = new Int32Array(64 * WIDTH);

  get count(): number {
    return this.weights.length;
  }

  /** The key's place in `keys`, which gain it if it is new. */
  numberOf(key: string): number {
    return this.numbers.numberOf(key);
  }

  add(edge: EdgeFacts): void {
    const { source, target, line, weight, attributes, stamp, spells } = edge;
    if (attributes ?? stamp ?? spells) this.extras[this.count] = { attributes, stamp, spells };
    this.addNumbered(this.numberOf(source), this.numberOf(target), line, weight, edge);
  }

  addNumbered(
    source: number,
    target: number,
    line: number | undefined,
    weight: unknown,
    { rank, directed }: Pick<EdgeFacts, "rank" | "directed">,
  ): void {
    const at = WIDTH * this.count;
    if (at === this.cells.length) {
      const cells = new Int32Array(2 * at);
      cells.set(this.cells);
      this.cells = cells;
    }
    this.cells[at + SOURCE] = source;
    this.cells[at + TARGET] = target;
    this.cells[at + LINE] = line ?? NOT_GIVEN;
    this.cells[at + RANK] = rank;
    this.cells[at + DIRECTED] = directed === undefined ? NOT_GIVEN : Number(directed);
    this.weights.push(weight);
    this.ranks[rank] = (this.ranks[rank] ?? 0) + 1;
  }

  /** A place in `keys`. */
  source(edge: number): number {
    return this.cells[WIDTH * edge + SOURCE];
  }

  target(edge: number): number {
    return this.cells[WIDTH * edge + TARGET];
  }

  line(edge: number): number | undefined {
    const line = this.cells[WIDTH * edge + LINE];
    return line === NOT_GIVEN ? undefined : line;
  }

  rank(edge: number): number {
    return this.cells[WIDTH * edge + RANK];
  }

  directed(edge: number): boolean | undefined {
    const directed = this.cells[WIDTH * edge + DIRECTED];
    return directed === NOT_GIVEN ? undefined : directed === 1;
  }
}
