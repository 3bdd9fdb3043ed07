/** Why an input or a run was refused. Codes are stable; messages may be reworded. */
export type ErrorCode =
  | "invalid-option"
  | "invalid-graph"
  | "invalid-data"
  | "invalid-file"
  | "too-large"
  | "unsupported-runtime"
  | "worker-failed";

/**
 * The error that blockfit throws for bad input. Its message names the value and the remedy.
 *
 * @example
 * import { BlockfitError, detect } from "blockfit";
 * const error = await detect([["a", "b"]], { k: 0 }).catch((error) => error);
 * error instanceof BlockfitError; // => true
 * error.code; // => "invalid-option"
 */
export class BlockfitError extends Error {
  override readonly name = "BlockfitError";
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** A user's value, short and on one line, for a message. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 57)}...` : value);
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (typeof value === "function") return "a function";
  if (value instanceof Promise) return "a promise that was not awaited";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

/** The first few of a list, for a message. */
export function showSome(values: readonly unknown[], most = 5): string {
  return values.slice(0, most).map(show).join(", ") + (values.length > most ? " and more" : "");
}

/** Writes an option, or an option with a value, as its user would type it. */
export type Spelling = (name: string, value?: string | boolean | null) => string;

let spelling: Spelling = (name, value) => `\`${name}${value === undefined ? "" : `: ${show(value)}`}\``;

/** An option that a message tells the user to set. Call it as the message is made, since the spelling can change. */
export const setting: Spelling = (name, value) => spelling(name, value);

/** For the command, whose users know the options as flags. */
export function useSpelling(other: Spelling): void {
  spelling = other;
}

export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${count} ${count === 1 ? singular : plural}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
