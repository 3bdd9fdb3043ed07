// Flags that several commands share, and the parsers of their values.
import { type Command, InvalidArgumentError, Option } from "commander";
import type { Spelling } from "../errors.js";
import { GRAPH_FORMATS } from "../io/file-options.js";
import type { ReadGraphOptions } from "../io/files.js";
import { parseNumber } from "../io/numbers.js";

export function numberValue(text: string): number {
  const value = text.includes(",") ? undefined : parseNumber(text.trim());
  if (value === undefined) throw new InvalidArgumentError("It must be a number.");
  return value;
}

export function numberList(text: string): number[] {
  return text.split(",").map(numberValue);
}

export function numberOrList(text: string): number | number[] {
  return text.includes(",") ? numberList(text) : numberValue(text);
}

/** Rows separated by semicolons, entries by commas. */
export function numberRows(text: string): number[][] {
  return text.split(";").map(numberList);
}

export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** The flag that gives an option this value. */
export const asFlag: Spelling = (name, value) => {
  if (name === "weight" && value === null) return "--unweighted";
  return `--${value === false ? "no-" : ""}${kebabCase(name)}${typeof value === "string" ? ` ${value}` : ""}`;
};

export interface FileFlags extends ReadGraphOptions {
  unweighted?: boolean;
}

const DELIMITER_NAMES: Record<string, string> = { tab: "\t", "\\t": "\t", space: " ", comma: ",", semicolon: ";" };

export function addTableFlags(command: Command): Command {
  return command
    .option(
      "--delimiter <char>",
      "the character between cells, or tab, or space",
      (text) => DELIMITER_NAMES[text] ?? text,
    )
    .option("--decimal <mark>", 'the decimal mark, "." or ","')
    .option("--encoding <name>", "the text encoding, such as windows-1250")
    .option("--sheet <name>", "the sheet of a workbook")
    .option("--header", "the first row holds column names")
    .option("--no-header", "the first row is data");
}

export function addGraphFlags(command: Command): Command {
  command
    .argument("<graph>", "the graph's file, or - for standard input")
    .optionsGroup("Reading (detected when left out):")
    .addOption(new Option("--format <name>", "the graph file's format").choices(GRAPH_FORMATS))
    .option("--source <column>", "the column that holds each edge's first end, by name or number")
    .option("--target <column>", "and its second end")
    .addOption(
      new Option("--negative <what>", "what to do with negative weights; signed ones push apart").choices([
        "error",
        "drop",
        "absolute",
        "signed",
      ]),
    )
    .option("--time <column>", "the column that holds each edge's time, or start,end: communities over time")
    .option("--window <length>", "the length of a slice of time, such as 1month, 2weeks, 20min or a number")
    .option("--layer <column>", "the column that holds each edge's kind of tie")
    .option("--directed", "use the edges' directions, in detect and sbm")
    .option("--two-mode", "the two ends are different kinds of node, such as people and events")
    .option("--weight <column>", "the column that holds edge weights")
    .addOption(new Option("--unweighted", "ignore edge weights").conflicts("weight"));
  return addTableFlags(command);
}

const READING_FLAGS: readonly string[] = [
  "nodes",
  "format",
  "delimiter",
  "decimal",
  "encoding",
  "header",
  "sheet",
  "source",
  "target",
  "negative",
  "time",
  "window",
  "layer",
  "directed",
  "twoMode",
  "threads",
] satisfies (keyof ReadGraphOptions)[];

export function fileOptions(flags: FileFlags): ReadGraphOptions {
  const given = Object.entries(flags).filter(([name]) => READING_FLAGS.includes(name));
  return { ...Object.fromEntries(given), weight: flags.unweighted ? null : flags.weight };
}

export function addRunFlags(command: Command): Command {
  return command
    .option("--seed <n>", "the same seed gives the same result (default: 1)", numberValue)
    .option("--threads <n>", "the most threads to use (default: the cores, up to 8)", numberValue)
    .option("--json", "print the whole result as JSON");
}

export function nameList(text: string): string[] {
  return text
    .split(",")
    .map((name) => name.trim())
    .filter(Boolean);
}

export function numberOrName(text: string): number | string {
  return /^[a-z]/i.test(text) ? text : numberValue(text);
}

/** One number, a list such as 2,4,8, or a range such as 2-6. */
export function numberOrRange(text: string): number | number[] {
  const [first, last] =
    text
      .match(/^(\d{1,4})(?:-|:|\.\.)(\d{1,4})$/)
      ?.slice(1)
      .map(Number) ?? [];
  return first === undefined ? numberOrList(text) : Array.from({ length: last - first + 1 }, (_, i) => first + i);
}
