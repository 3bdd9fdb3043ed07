// How a method describes itself. Its option checks, flags, worker entry, queue jobs, form in the playground and entry
// in the reference all follow from this.
import { runChecks } from "../engine/run.js";
import { BlockfitError, setting } from "../errors.js";
import { type JobOptions, jobChecks } from "../executors/executor.js";
import type { CheckedKind } from "../executors/shapes.js";
import type { NodeId } from "../graph/collector.js";
import type { Reading } from "../graph/from-objects.js";
import { Graph } from "../graph/graph.js";
import type { IdOf } from "../graph/id-types.js";
import { type GraphInput, toGraph } from "../graph/input.js";
import { type Check, checkOptions } from "../options.js";

/** How the command line writes an option's value. `on` and `off` are switches, and `either` has both. */
export type FlagValue =
  | "number"
  | "numbers"
  | "list"
  | "rows"
  | "range"
  | "name"
  | "number-or-name"
  | "column"
  | "columns"
  | "file"
  | "on"
  | "off"
  | "either";

export interface Option {
  /** Knows the type and the range. */
  check: Check;
  help: string;
  /** Left out for an option that only the library has. */
  flag?: FlagValue;
  default?: string;
}

/** One entry for each option, so that none can be declared and left unchecked. */
export type OptionsOf<Options> = { readonly [Name in keyof Required<Omit<Options, keyof JobOptions>>]: Option };

export function option(check: Check, flag: FlagValue | undefined, help: string, usual?: string): Option {
  return { check, flag, help, default: usual };
}

interface Details<Options> {
  summary: string;
  /** What it returns: labels for a graph's nodes, the effects in many networks, or something else. */
  finds: "communities" | "effects" | "other";
  /** Besides `seed`, `threads`, `signal`, `onProgress` and, with jobs, `executor`. */
  options: OptionsOf<Options>;
  /** The jobs that it can send to a queue. */
  jobs?: readonly CheckedKind[];
}

/** What a method says of itself, for tools that offer every method. Its layout may change between releases. */
export interface MethodDescription extends Details<Record<string, unknown>> {
  name: string;
}

/** Every method has its description as a property. */
export interface Described {
  readonly description: MethodDescription;
}

export type Method<Data, Options, Result> = Described &
  (Partial<Options> extends Options
    ? (data: Data, options?: Options) => Promise<Result>
    : (data: Data, options: Options) => Promise<Result>);

/** A result whose `ids` are known to be of one type. */
type WithIds<Result, Id> = NodeId extends Id
  ? Result
  : Result extends { ids: NodeId[] }
    ? { [Field in keyof Result]: Field extends "ids" ? Id[] : Result[Field] }
    : Result;

/** The result for this input. The sides' prefixes make a two-mode graph's ids text. */
export type ResultFor<Result, Input, TwoMode> = WithIds<Result, TwoMode extends true ? string : IdOf<Input>>;

/** Options that let the compiler see the value of `twoMode`, if the method has it. */
export type WithTwoMode<Options, TwoMode> = "twoMode" extends keyof Options ? Options & { twoMode?: TwoMode } : Options;

/** A method whose result has the ids of its input. */
export type GraphMethod<Data, Options, Result> = Described &
  (Partial<Options> extends Options
    ? <Input extends Data, TwoMode extends boolean = false>(
        data: Input,
        options?: WithTwoMode<Options, TwoMode>,
      ) => Promise<ResultFor<Result, Input, TwoMode>>
    : <Input extends Data, TwoMode extends boolean = false>(
        data: Input,
        options: WithTwoMode<Options, TwoMode>,
      ) => Promise<ResultFor<Result, Input, TwoMode>>);

/** `describe` is a function, so that a bundler can drop a method that is not used. `fit` gets checked options. */
export function method<Data, Options, Result>(
  name: string,
  describe: () => Details<NoInfer<Options>>,
  fit: (data: Data, options: Options) => Promise<Result>,
): Method<Data, Options, Result> {
  const checked = async (data: Data, options = {} as Options): Promise<Result> => {
    const { options: own, jobs } = describe();
    const checks = Object.fromEntries(Object.entries<Option>(own).map(([key, { check }]) => [key, check]));
    checkOptions<unknown>(name, options, { ...(jobs ? jobChecks() : runChecks()), ...checks });
    return fit(data, options);
  };
  const properties = { name: { value: name }, description: { get: () => ({ name, ...describe() }) } };
  return Object.defineProperties(checked, properties) as Method<Data, Options, Result>;
}

/** The graph as a method without a model of signs or layers sees it. Its negative edges cannot be left out unasked. */
export function plainGraph(graph: Graph, owner: string): Graph {
  const { negatives, layers } = graph;
  if (negatives)
    throw new BlockfitError(
      "invalid-graph",
      `${owner} cannot use negative edges. Use detect or leiden, or read the graph with ${setting("negative", "drop")}.`,
    );
  if (!layers) return graph;
  const added = `${owner} added up the ${layers.kind === "time" ? "slices of time" : "layers"}. Only detect and leiden keep them apart.`;
  return new Graph({ ...graph, rows: graph, layers: undefined, warnings: [...graph.warnings, added] });
}

/** A method for one graph, which may be given in any of the forms of `GraphInput`. */
export function graphMethod<Options, Result>(
  name: string,
  describe: () => Details<NoInfer<Options>>,
  fit: (graph: Graph, options: Options) => Promise<Result>,
): GraphMethod<GraphInput, Options, Result> {
  const described: Described = method(name, describe, async (input: GraphInput, options: Options) => {
    const given = options as Reading;
    const stamped = (given.time ?? given.layer) !== undefined;
    const graph = toGraph(input, name, stamped ? (await import("../graph/stamps.js")).withStamps(given) : given);
    return fit("time" in describe().options ? graph : plainGraph(graph, name), options);
  });
  return described as GraphMethod<GraphInput, Options, Result>;
}
