// A file on its way to being read: its name, the user's options, and how it was understood.
import { BlockfitError, type ErrorCode, setting, show } from "../errors.js";
import { Collector } from "../graph/collector.js";
import { withStamps } from "../graph/stamps.js";
import type { GraphFileOptions } from "./file-options.js";
import { parseNumber } from "./numbers.js";

export class Source {
  /** How the file was understood, for `info`. */
  readonly notes: string[];
  /** Guesses that could be wrong. */
  readonly warnings: string[];
  /** The name of the file inside an archive. */
  member?: string;

  /** With `outer`, it is a sheet, and adds to that workbook's notes and warnings. */
  constructor(
    readonly name: string,
    readonly options: GraphFileOptions,
    readonly outer?: Source,
  ) {
    [this.notes, this.warnings] = [outer?.notes ?? [], outer?.warnings ?? []];
  }

  /** A collector that takes edges as the options say. */
  collector(): Collector {
    const { negative, weight, directed, keepOriginal, twoMode, time, window, layer } = this.options;
    return new Collector(
      withStamps({
        negative,
        time,
        window,
        layer,
        twoMode,
        notes: this.notes,
        unweighted: weight === null,
        keepArcs: directed,
        keepOriginal,
        parse: (text: string) => parseNumber(text.trim()),
      }),
    );
  }

  /** For formats whose edges have one value and no names for it. */
  refuseNamedWeight(): void {
    const { weight } = this.options;
    if (weight && weight.toLowerCase() !== "weight")
      throw this.error(
        `There is no ${show(weight)} for ${setting("weight")}: in this format an edge has only its value.`,
      );
  }

  error(message: string, line?: number, code: ErrorCode = "invalid-file"): BlockfitError {
    return new BlockfitError(code, `${this.name}${line === undefined ? "" : `, line ${line}`}: ${message}`);
  }

  /** Runs a step that knows nothing of files, and adds the place to its errors. */
  at<Result>(line: number | undefined, step: () => Result): Result {
    try {
      return step();
    } catch (error) {
      throw this.located(error, line);
    }
  }

  /** The error with its place in the file, if it is ours and lacks one. */
  located(error: unknown, line: number | undefined): unknown {
    return error instanceof BlockfitError && !error.message.startsWith(this.name)
      ? this.error(error.message, line, error.code)
      : error;
  }

  warn(message: string): void {
    this.warnings.push(`${this.name}: ${message}`);
  }
}
