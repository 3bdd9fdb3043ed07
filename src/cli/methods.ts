// The methods that `detect` offers, and the flags that are their options.
import { type Command, Option } from "commander";
import { BlockfitError } from "../errors.js";
import type { Graph } from "../graph/graph.js";
import * as library from "../index.js";
import type { Fit } from "../methods/fit.js";
import { kebabCase, numberOrList, numberValue } from "./flags.js";

type Options = Record<string, unknown>;

interface Method {
  fit(graph: Graph, options: never): Promise<Fit>;
  options: readonly string[];
}

const SPECTRAL = ["k", "tolerance", "starts"];
const DUAL = [...SPECTRAL, "depth", "extra", "tau"];

const METHODS: Record<string, Method> = {
  drsc: { fit: library.drsc, options: DUAL },
  drscore: { fit: library.drscore, options: DUAL },
  drslim: { fit: library.drslim, options: [...DUAL, "gamma"] },
  rsc: { fit: library.rsc, options: [...SPECTRAL, "tau"] },
  score: { fit: library.score, options: SPECTRAL },
  "score-plus": { fit: library.scorePlus, options: [...SPECTRAL, "tau"] },
  slim: { fit: library.slim, options: [...SPECTRAL, "gamma"] },
  occam: { fit: library.occam, options: [...SPECTRAL, "tau"] },
};

type Flag = [flags: string, help: string, parse?: (text: string) => unknown];

const FLAG_GROUPS: Record<string, Flag[]> = {
  "Spectral methods:": [
    ["--depth <n>", "how many times to regularise (default: 2)", numberValue],
    ["--extra <n>", "eigenvectors beyond k (default: 1, and 2 for drslim)", numberValue],
    ["--tau <values>", "the regulariser, or one for each level: 5,0.5", numberOrList],
    ["--gamma <x>", "how fast slim and drslim discount long walks (default: 0.25)", numberValue],
    ["--tolerance <x>", "how closely to converge", numberValue],
    ["--starts <n>", "how many starts to try", numberValue],
  ],
};

export function methodOption(): Option {
  return new Option("--method <name>", "the method").choices(Object.keys(METHODS)).default("drsc");
}

export function addMethodFlags(command: Command): Command {
  for (const [heading, flags] of Object.entries(FLAG_GROUPS)) {
    command.optionsGroup(heading);
    for (const [name, help, parse] of flags)
      command.addOption(parse ? new Option(name, help).argParser(parse) : new Option(name, help));
  }
  return command;
}

/** The flags that are the method's options. A flag of another method is an error, not something to ignore. */
export function methodOptions(name: string, flags: Options): Options {
  const given = [...new Set(Object.values(METHODS).flatMap((method) => method.options))].filter(
    (option) => flags[option] !== undefined,
  );
  const foreign = given.find((option) => !METHODS[name].options.includes(option));
  if (foreign) {
    const owners = Object.keys(METHODS).filter((other) => METHODS[other].options.includes(foreign));
    throw new BlockfitError(
      "invalid-option",
      `--${kebabCase(foreign)} does not apply to ${name}. It is for --method ${owners.join(", ")}.`,
    );
  }
  if (METHODS[name].options.includes("starts") && flags.k === undefined) {
    throw new BlockfitError("invalid-option", `${name} needs the number of communities. Give it with -k.`);
  }
  return Object.fromEntries(given.map((option) => [option, flags[option]]));
}

export function runMethod(name: string, graph: Graph, options: Options): Promise<Fit> {
  return METHODS[name].fit(graph, options as never);
}
