// A file on its way to being read: its name, the user's options, and how it was understood.
import { type RunOptions, runChecks } from "../engine/run.js";
import { BlockfitError, type ErrorCode } from "../errors.js";
import { type Checks, flag, oneOf, satisfying } from "../options.js";

/** Options that settle what a table leaves ambiguous. Each is detected when left out. */
export interface TableOptions {
  /** A WHATWG encoding label, such as `windows-1250`. */
  encoding?: string;
  /** One character, or `" "` for any run of spaces and tabs. */
  delimiter?: string;
  /** The decimal mark. */
  decimal?: "." | ",";
  /** Whether the first row holds column names. */
  header?: boolean;
}

export const GRAPH_FORMATS = ["edges", "matrix", "matrix-market", "gml", "graphml", "gexf", "pajek", "json"] as const;
/** The graph file formats that can be read. */
export type GraphFormat = (typeof GRAPH_FORMATS)[number];

/** How to read a graph file. */
export interface GraphFileOptions extends TableOptions, Omit<RunOptions, "seed"> {
  format?: GraphFormat;
  /** The column or attribute that holds edge weights, or `null` to ignore them. */
  weight?: string | null;
}

export function tableChecks(): Checks<TableOptions> {
  return {
    encoding: satisfying("an encoding's name", (value) => typeof value === "string"),
    delimiter: satisfying("one character", (value) => typeof value === "string" && /^[^"\r\n]$/.test(value)),
    decimal: oneOf(".", ","),
    header: flag,
  };
}

export function graphFileChecks(): Checks<GraphFileOptions> {
  const { seed: _, ...run } = runChecks();
  const weight = satisfying("a column's name or null", (value) => value === null || typeof value === "string");
  return { ...tableChecks(), ...run, format: oneOf(...GRAPH_FORMATS), weight };
}

export class Source {
  /** How the file was understood, for `info`. */
  readonly notes: string[] = [];
  /** Guesses that could be wrong. */
  readonly warnings: string[] = [];

  constructor(
    readonly name: string,
    readonly options: GraphFileOptions,
  ) {}

  error(message: string, line?: number, code: ErrorCode = "invalid-file"): BlockfitError {
    return new BlockfitError(code, `${this.name}${line === undefined ? "" : `, line ${line}`}: ${message}`);
  }

  /** Runs a step that knows nothing of files, and adds the place to its errors. */
  at<Result>(line: number | undefined, step: () => Result): Result {
    try {
      return step();
    } catch (error) {
      throw error instanceof BlockfitError && !error.message.startsWith(this.name)
        ? this.error(error.message, line, error.code)
        : error;
    }
  }

  warn(message: string): void {
    this.warnings.push(`${this.name}: ${message}`);
  }
}
