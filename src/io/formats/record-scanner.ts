// Reads runs of edges that differ from an earlier one only in their values, into columns and with no string for each.
import { Arena, type Pointer } from "../../engine/arena.js";
import { TEXT_CORE } from "../../engine/cores/text.js";
import { RecordScan } from "../../engine/generated/structs.js";
import type { Source } from "../source.js";
import { IdNumbers, WINDOW_BYTES } from "./id-numbers.js";

/** Numbered as in assembly/io/records.ts. A bare value is a number, true, false, null or NaN. */
const SYNTAXES = ["xml-text", "json-string", "number", "json-bare"] as const;
const ROLES = ["unused", "source", "target", "weight"] as const;
const MOST_TEMPLATES = 32;
/** A longer record may be left to the general reader. */
export const LONGEST_RECORD = 8192;
/** Each has the words source and target, and marks around them. */
const MOST_RECORDS = WINDOW_BYTES / 16;
/** A run shorter than this costs more to start than it saves. */
const SHORT_RUN = 8;
const LONGEST_REST = 1024;

export interface Hole {
  syntax: (typeof SYNTAXES)[number];
  role: (typeof ROLES)[number];
}

/**
 * A record's text, with one source, one target and at most one weight among its holes. It ends with the first character
 * of the next record.
 */
export type Template = (string | Hole)[];

/** Views that last until the scanner's next step. */
export interface Batch {
  /** Two for each record: its ids, numbered from 0 as the scanner meets them. */
  ends: Int32Array;
  weights: Float64Array;
  /** The number of each record's template. */
  fitted: Int32Array;
  /** Where each record ends in the text. */
  positions: Int32Array;
}

/** Whether the text is long enough to repay a scanner, and nothing but the edges' ends and weights is asked for. */
export function suitsScanner({ options }: Source, text: string): boolean {
  return text.length >= WINDOW_BYTES && !options.keepOriginal && !options.time && !options.layer;
}

/** `Facts` are what the records of one template have in common. */
export class RecordScanner<Facts> {
  /** By template. */
  readonly facts: Facts[] = [];
  private readonly known = new Set<string>();
  private readonly arena = new Arena(TEXT_CORE);
  private readonly window = this.arena.reserve(WINDOW_BYTES + 32);
  private readonly ends = this.arena.reserve(8 * MOST_RECORDS);
  private readonly columns = {
    templates: this.arena.reserve(4 * MOST_TEMPLATES),
    fitted: this.arena.reserve(4 * MOST_RECORDS),
    positions: this.arena.reserve(4 * MOST_RECORDS),
    weights: this.arena.reserve(8 * MOST_RECORDS),
    deferred: this.arena.reserve(WINDOW_BYTES),
  };
  readonly ids = new IdNumbers(this.arena, this.ends);
  private readonly state = this.arena.struct(RecordScan, { ...this.columns, ids: this.ids.table });
  private windowEnd = 0;
  private rest = 0;
  private rested = 0;

  constructor(private readonly text: string) {}

  /** Whether to try after this record. Short runs make it rest ever longer, so an irregular file loses little. */
  isDue(): boolean {
    if (this.rested++ < this.rest) return false;
    this.rested = 0;
    this.rest = Math.min(2 * this.rest + 1, LONGEST_REST);
    return true;
  }

  learn(template: Template, facts: Facts): void {
    if (this.facts.length === MOST_TEMPLATES) return;
    const literals = [""];
    const holes: number[][] = [];
    for (const piece of template) {
      if (typeof piece === "string") literals[holes.length] += piece;
      else literals[holes.push([SYNTAXES.indexOf(piece.syntax), ROLES.indexOf(piece.role)])] = "";
    }
    const key = `${holes}${literals.join("\0")}`;
    if (this.known.has(key)) return;
    this.known.add(key);
    const address = this.write(literals, holes);
    this.arena.view(Uint32Array, this.columns.templates, MOST_TEMPLATES)[this.facts.length] = address;
    this.arena.setFields(RecordScan, this.state, { templateCount: this.facts.push(facts) });
  }

  forget(): void {
    this.known.clear();
    this.facts.length = 0;
    this.arena.setFields(RecordScan, this.state, { templateCount: 0 });
  }

  /** Reads the records from `from` that fit a template, and returns where they end. It never goes back in the text. */
  scan(from: number, take: (batch: Batch) => void): number {
    const { arena, columns } = this;
    let at = from;
    let total = 0;
    do {
      if (this.nearsWindowEnd(at) && !this.moveWindow(at)) break;
      const count = arena.kernels.scanRecords(this.state, at);
      if (count === 0) break;
      const positions = arena.view(Int32Array, columns.positions, count);
      const fitted = arena.view(Int32Array, columns.fitted, count);
      take({ ends: arena.view(Int32Array, this.ends, 2 * count), weights: this.weights(count), fitted, positions });
      at = positions[count - 1];
      total += count;
    } while (this.nearsWindowEnd(at));
    if (total >= SHORT_RUN) this.rest = 0;
    return at;
  }

  private nearsWindowEnd(at: number): boolean {
    return this.windowEnd < Math.min(this.text.length, at + LONGEST_RECORD);
  }

  private moveWindow(at: number): boolean {
    if (!this.ids.makeRoom()) return false;
    const bytes = this.arena.view(Uint8Array, this.window, WINDOW_BYTES + 1);
    const { read, written } = new TextEncoder().encodeInto(
      this.text.slice(at, at + WINDOW_BYTES),
      bytes.subarray(0, -1),
    );
    bytes[written] = 0;
    this.windowEnd = at + read;
    this.arena.setFields(RecordScan, this.state, { cursor: this.window, position: at });
    return true;
  }

  private weights(count: number): Float64Array {
    const { arena, columns } = this;
    const weights = arena.view(Float64Array, columns.weights, count);
    const bytes = arena.field(RecordScan.deferredBytes, this.state);
    if (bytes === 0) return weights;
    const deferred: number[] = JSON.parse(
      `[${new TextDecoder().decode(arena.view(Uint8Array, columns.deferred, bytes - 1))}]`,
    );
    for (let record = 0, next = 0; record < count; record++)
      if (Number.isNaN(weights[record])) weights[record] = deferred[next++];
    return weights;
  }

  /** Each part has its literal's length, the syntax and role of the hole after it, and the literal. */
  private write(literals: string[], holes: number[][]): Pointer {
    const { arena } = this;
    const encoded = literals.map((literal) => new TextEncoder().encode(literal));
    const start = arena.reserve(encoded.reduce((size, { length }) => size + length + 16, 16));
    let part = start;
    for (const [i, bytes] of encoded.entries()) {
      arena.view(Int32Array, part, 3).set([bytes.length, ...(holes[i] ?? [SYNTAXES.length])]);
      arena.view(Uint8Array, part + 12, bytes.length).set(bytes);
      part += 12 + ((bytes.length + 3) & ~3);
    }
    return start;
  }
}
