// The flags that are methods' options, made from the methods' descriptions.
import { type Command, Option as Flag } from "commander";
import { BlockfitError } from "../errors.js";
import * as library from "../generated/methods.js";
import type { Graph } from "../graph/graph.js";
import type { Fit } from "../methods/fit.js";
import type { FlagValue, MethodDescription, Option } from "../methods/method.js";
import {
  kebabCase,
  nameList,
  numberList,
  numberOrList,
  numberOrName,
  numberOrRange,
  numberRows,
  numberValue,
} from "./flags.js";
import type { ShortHelp } from "./help.js";

type Options = Record<string, unknown>;

const VALUES: Partial<Record<FlagValue, [placeholder: string, parse?: (text: string) => unknown]>> = {
  number: ["n", numberValue],
  numbers: ["n,...", numberOrList],
  list: ["n,...", numberList],
  rows: ["a,b;c,d", numberRows],
  range: ["n|from-to", numberOrRange],
  name: ["name"],
  "number-or-name": ["n|name", numberOrName],
  column: ["column"],
  columns: ["columns", nameList],
  file: ["file"],
};

/** By the command's names for them, with the default first. */
const METHODS = new Map(
  Object.values(library)
    .map((fit) => ({ fit, ...fit.description }))
    .filter(({ finds }) => finds === "communities")
    .sort((a, b) => Number(b.name === "detect") - Number(a.name === "detect"))
    .map((method) => [kebabCase(method.name), method]),
);

function ownersOf(name: string): string[] {
  return [...METHODS]
    .filter(([, { options, jobs }]) => (name === "redis" ? jobs : options[name]?.flag))
    .map(([method]) => method);
}

export const QUEUED_METHODS = ownersOf("redis");

function flagsFor(name: string, { flag, help, check, default: usual }: Option): Flag[] {
  const long = kebabCase(name);
  const text = `${help}${check.accepts?.startsWith("one of") ? `: ${check.accepts}` : ""}${usual ? ` (default: ${usual})` : ""}`;
  const [placeholder, parse] = (flag && VALUES[flag]) ?? [];
  const valued = new Flag(`${name === "k" ? "-k, " : ""}--${long} <${placeholder}>`, text);
  if (placeholder) return [parse ? valued.argParser(parse) : valued];
  if (flag === "off") return [new Flag(`--no-${long}`, `do not ${help}`)];
  return flag ? [new Flag(`--${long}`, text), ...(flag === "either" ? [new Flag(`--no-${long}`, "do not")] : [])] : [];
}

export function addOptionFlags(command: Command, { options }: Pick<MethodDescription, "options">): Command {
  for (const [name, option] of Object.entries(options))
    for (const flag of flagsFor(name, option)) command.addOption(flag);
  return command;
}

export function methodOption(): Flag {
  return new Flag("--method <name>", "the method; with --help, its own flags")
    .choices([...METHODS.keys()])
    .default("detect");
}

/** The method that the arguments name. It is needed before they are parsed, since the help depends on it. */
export function namedMethod(argv: readonly string[]): string | undefined {
  const named = argv.join(" ").match(/(?:^| )--method[ =](\S+)/)?.[1];
  return named && METHODS.has(named) ? named : undefined;
}

/** What a method does, its own flags, and a command that runs it. */
export function methodHelp(method: string): ShortHelp & { summary?: string } {
  const { options = {}, summary, jobs } = METHODS.get(method) ?? {};
  const own = Object.entries(options).flatMap(([name, option]) => flagsFor(name, option));
  const needed = Object.entries(options)
    .filter(([, { check }]) => check.required)
    .map(([name, { flag }]) => (name === "k" ? " -k 3" : ` --${kebabCase(name)} ${flag?.toUpperCase()}`));
  return {
    summary,
    flags: Object.fromEntries([...own.map(({ long }) => [long]), ...(jobs ? [["--redis"]] : [])]),
    examples: [`edges.csv --method ${method}${needed.join("")}`],
    more: "For the common ones: blockfit detect --help",
  };
}

/** The first method's flags come first, with its own help. The others' follow, by who has them. */
export function addMethodFlags(command: Command, first = "detect"): Command {
  const taken = new Set<string>();
  for (const method of [first, ...METHODS.keys()]) {
    for (const [name, option] of Object.entries(METHODS.get(method)?.options ?? {})) {
      if (taken.has(name) || !option.flag) continue;
      taken.add(name);
      const owners = ownersOf(name);
      const shared = owners.length > 2 && method !== first;
      command.optionsGroup(
        method === first
          ? `${method}: ${METHODS.get(method)?.summary}`
          : shared
            ? "Several methods:"
            : `${owners.join(" and ")}:`,
      );
      for (const flag of flagsFor(
        name,
        shared ? { ...option, help: `${option.help} (${owners.join(", ")})`, default: undefined } : option,
      ))
        command.addOption(flag);
    }
  }
  return command;
}

/** The flags that are the method's options. A flag of another method is an error, not something to ignore. */
export function methodOptions(method: string, command: Command): Options {
  const flags = command.opts();
  const given = Object.keys(flags).filter(
    (name) => command.getOptionValueSource(name) === "cli" && ownersOf(name).length > 0,
  );
  const foreign = given.find((name) => !ownersOf(name).includes(method));
  if (foreign)
    throw new BlockfitError(
      "invalid-option",
      `--${kebabCase(foreign)} does not apply to ${method}. It is for --method ${ownersOf(foreign).join(", ")}.`,
    );
  for (const [name, { check, help }] of Object.entries(METHODS.get(method)?.options ?? {}))
    if (check.required && !given.includes(name))
      throw new BlockfitError(
        "invalid-option",
        `${method} needs ${help}. Give it with ${name === "k" ? "-k" : `--${kebabCase(name)}`}.`,
      );
  return Object.fromEntries(given.map((name) => [name, flags[name]]));
}

export function runMethod(name: string, graph: Graph, options: Options): Promise<Fit> {
  const fit: unknown = METHODS.get(name)?.fit;
  return (fit as (graph: Graph, options: Options) => Promise<Fit>)(graph, options);
}
