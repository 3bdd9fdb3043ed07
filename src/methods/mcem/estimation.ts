// One fit's plan: which algorithm, how many sweeps, and the jobs that estimate the model at each k.

import { needsDegreeCorrection } from "../../algorithms/degree-correction.js";
import { refineLabels } from "../../algorithms/refine.js";
import { spectralStart } from "../../algorithms/spectral/start.js";
import { PairModel } from "../../engine/generated/structs.js";
import type { Run, Steps } from "../../engine/run.js";
import { BlockfitError, show } from "../../errors.js";
import { type JobRunner, jobRunner } from "../../executors/executor.js";
import type { Graph } from "../../graph/graph.js";
import { argMax, sum } from "../../linalg/matrix.js";
import { blockLogLikelihood } from "../../metrics/bic.js";
import { givenLabels } from "../fit.js";
import { varianceInflations } from "./dependence.js";
import { type EmResult, type EmTask, expectDegrees } from "./em.js";
import type { Inference } from "./inference.js";
import { type GraphTask, graphJob } from "./jobs.js";
import { type LoadedPairs, loadPairs, type PairData } from "./pair-data.js";
import { type Plan, planFit } from "./plan.js";
import { type Parameters, Sampler, type SamplerSetup } from "./sampler.js";
import { fitOnShards } from "./shards.js";
import { bisect, costsOfCuts, doubled, gainsFromCuts } from "./splits.js";
import { discountedWeights, initialParameters, startingLabels } from "./starts.js";
import type { McemFit, McemOptions } from "./types.js";

/** Enough that the error in a node's expected degree is small beside the scatter of its degree. */
const EXPOSURE_CONTROLS = 1000;
/** The checks of a fit take, from each block, this many controls for each neighbour, and never fewer than the second. */
const CHECK_RATIO = 2;
const FEWEST_CHECK_CONTROLS = 30;

export class Estimation {
  readonly pairs: LoadedPairs;
  degreeCorrected = false;
  private readonly runJobs: JobRunner<GraphTask, EmResult | Inference>;
  private plan: Plan;

  constructor(
    private readonly run: Run,
    private readonly graph: Graph,
    private readonly data: PairData,
    private readonly options: McemOptions,
    private readonly mostK: number,
  ) {
    this.pairs = loadPairs(run.arena, data);
    this.runJobs = jobRunner(run, options, { ...graphJob, load: () => this.pairs }, data);
    this.plan = planFit(this.pairs, options, mostK, false);
  }

  get algorithm(): McemFit["algorithm"] {
    return this.plan.algorithm;
  }

  /** Adds node effects if they are asked for, or if degrees vary more than the blocks and the pooled effects explain. */
  async chooseModel(effects: number[]): Promise<void> {
    const { run, graph, options, pairs, mostK } = this;
    const test = (exposures?: Float64Array): Promise<boolean> =>
      needsDegreeCorrection(run, graph, {
        exposures,
        start: async () =>
          options.start ? givenLabels(graph, options.start, mostK) : spectralStart(run, graph, mostK),
      });
    const expect = (): Promise<Float64Array> =>
      run.scoped(() => {
        const task = { ...this.emTask(new Int32Array(graph.nodeCount), 1, effects), controls: EXPOSURE_CONTROLS };
        return run.steps(expectDegrees({ arena: run.arena, threads: run.threads, report() {} }, pairs, task));
      });
    this.degreeCorrected =
      options.degreeCorrected ?? ((await test()) && (effects.length === 0 || (await test(await expect()))));
    this.plan = planFit(pairs, options, mostK, this.degreeCorrected);
  }

  /** The effects with all nodes in one block. Refuses covariates that cannot be told apart. */
  async pooledEffects(): Promise<number[]> {
    const { columns } = this.data;
    if (columns.length === 0) return [];
    const labels = new Int32Array(this.graph.nodeCount);
    const task = {
      ...this.emTask(
        labels,
        1,
        columns.map(() => 0),
      ),
      maxIterations: 0,
      sumToZero: false,
    };
    const [{ parameters, variances = [] }] = (await this.runJobs([{ labels, em: task }], "starting")) as EmResult[];
    const vague = columns.filter(
      (_, dim) =>
        !(variances[dim] * this.pairs.spreads[dim] ** 2 * this.graph.edgeCount < 1e8) &&
        Math.abs(parameters.effects[dim]) * this.pairs.spreads[dim] < 3,
    );
    if (vague.length > 0) {
      const names = vague.map(({ name }) => show(name)).join(", ");
      throw new BlockfitError(
        "invalid-data",
        `The pair covariates ${names} are constant or collinear, so their effects cannot be told apart. Leave one out.`,
      );
    }
    return parameters.effects;
  }

  /** The best estimate for each k. */
  async estimate(ks: readonly number[], effects: number[]): Promise<EmResult[]> {
    const { run, graph, options } = this;
    const starts: Int32Array[][] = [];
    for (const [i, k] of ks.entries()) {
      const spectral = (): Promise<Int32Array[]> =>
        startingLabels(run, graph, this.pairs, k, options.starts ?? (this.plan.costly ? 2 : 4), effects);
      starts.push(
        options.start
          ? [givenLabels(graph, options.start, k)]
          : await run.within((0.2 * i) / ks.length, (0.2 * (i + 1)) / ks.length, spectral),
      );
    }
    if (!options.fixLabels && (this.algorithm === "independent" || this.algorithm === "communicating")) {
      const results: EmResult[] = [];
      for (const [i, k] of ks.entries()) {
        results.push(
          await run.within(0.2 + (0.8 * i) / ks.length, 0.2 + (0.8 * (i + 1)) / ks.length, () =>
            this.estimateOnShards(k, starts[i], effects),
          ),
        );
      }
      return results;
    }
    const jobs = ks.flatMap((k, i) => starts[i].map((labels) => ({ labels, em: this.emTask(labels, k, effects) })));
    const results = (await run.within(0.2, 1, () => this.runJobs(jobs, "EM"))) as EmResult[];
    return ks.map((k) => {
      const ofK = results.filter((_, job) => jobs[job].em.k === k);
      return ofK[argMax(ofK.map(({ merit }) => merit))];
    });
  }

  async infer(estimates: readonly EmResult[], pathSampling: boolean): Promise<Inference[]> {
    const { fixLabels, finalSweeps = this.plan.costly ? 10 : 40 } = this.options;
    const sweeps = fixLabels ? 0 : finalSweeps;
    const burnIn = Math.ceil(sweeps / 4);
    const jobs = estimates.map(({ parameters, labels }) => ({
      labels: labels as Int32Array,
      inference: { ...this.setup(parameters.shares.length), parameters, sweeps, burnIn, pathSampling },
    }));
    return (await this.runJobs(jobs, "inference")) as Inference[];
  }

  /** What each effect's variance is multiplied by, to allow for dependence between pairs that share a node. */
  inflations(labels: Int32Array, parameters: Parameters): Promise<number[]> {
    const exact = this.options.fixLabels && this.algorithm === "full" && this.pairs.nodes <= 10_000;
    const controls = exact ? this.pairs.nodes : this.checkControls;
    return this.examine(labels, parameters, controls, false, (sampler) =>
      varianceInflations(sampler, parameters.effects.length),
    );
  }

  /** Whether the model would rather have some community as two. */
  async hasTooFewCommunities(labels: Int32Array, parameters: Parameters): Promise<boolean> {
    const { run, pairs } = this;
    // The plain edges show groups that a covariate follows, and the discounted ones groups that it hides.
    for (const discounted of [false, true]) {
      const weights = discounted ? discountedWeights(run, pairs, parameters.effects) : undefined;
      const halves = await bisect(run, pairs, labels, parameters.shares.length, weights);
      const controls = Math.ceil(this.checkControls / 2);
      const tally = await this.examine(halves, doubled(parameters), controls, true, function* (sampler) {
        yield* sampler.gather();
        return sampler.tally();
      });
      const costs = costsOfCuts(run, halves, parameters.shares.length, this.data.columns);
      if (gainsFromCuts(run, tally, costs).some((gain) => gain > 0)) return true;
    }
    return false;
  }

  private get checkControls(): number {
    return Math.max(FEWEST_CHECK_CONTROLS, Math.ceil((CHECK_RATIO * 2 * this.pairs.edges) / this.pairs.nodes));
  }

  /** Runs `look` here, on a sampler that holds these labels and parameters. */
  private examine<Result>(
    labels: Int32Array,
    parameters: Parameters,
    controls: number,
    mayUseWindows: boolean,
    look: (sampler: Sampler) => Steps<Result>,
  ): Promise<Result> {
    const { run, pairs } = this;
    const setup = { ...this.setup(parameters.shares.length), controls, quickSweeps: false };
    return run.scoped(async () => {
      const context = { arena: run.arena, threads: run.threads, report() {} };
      const sampler = new Sampler(context, pairs, setup, labels, mayUseWindows);
      await run.steps(sampler.begin(parameters));
      return run.steps(look(sampler));
    });
  }

  /** EM on the whole graph is what subsamples avoid, so their start is chosen by pseudo-likelihood. */
  private async estimateOnShards(k: number, starts: Int32Array[], effects: number[]): Promise<EmResult> {
    const { run, graph } = this;
    const csr = run.arena.field(PairModel.graph, this.pairs.model);
    const refined: Int32Array[] = [];
    for (const start of starts) {
      const plan = { k, degreeCorrected: this.degreeCorrected, maxIterations: 10, mixtureSteps: 5, tolerance: 1e-3 };
      refined.push(
        this.options.start ? start : (await run.within(0, 0, () => refineLabels(run, graph, csr, start, plan))).labels,
      );
    }
    // With covariates, the start that merely repeats them would fit the edges best; the second one discounts them.
    const tasks = refined.map((labels) => ({ labels, em: { ...this.emTask(labels, k, effects), maxIterations: 0 } }));
    const compared = effects.length > 0 && starts.length > 1;
    const fits =
      compared || this.degreeCorrected
        ? ((await run.within(0, 0.1, () => this.runJobs(tasks, "starting"))) as EmResult[])
        : [];
    const best = argMax(refined.map((labels, i) => (compared ? fits[i].merit : blockLogLikelihood(graph, labels, k))));
    const task = {
      ...this.emTask(refined[best], k, effects),
      ...(this.degreeCorrected && { parameters: fits[best].parameters }),
    };
    return fitOnShards(run, this.options, this.data, refined[best], task, this.algorithm === "communicating");
  }

  private setup(k: number): SamplerSetup {
    return {
      k,
      seed: this.run.nextSeed(),
      controls: this.plan.controls,
      quickSweeps: this.plan.quickSweeps,
      nodeEffects: this.degreeCorrected ? "fitted" : "none",
      sumToZero: (this.options.sumToZero ?? false) && this.data.columns.length > 0,
    };
  }

  private emTask(labels: Int32Array, k: number, effects: number[]): EmTask {
    const { sweeps = this.plan.costly ? 2 : 5, maxIterations = 60, fixLabels } = this.options;
    const excess = this.options.sumToZero ? sum(effects) / effects.length : 0;
    const parameters = initialParameters(
      this.run,
      this.graph,
      this.pairs,
      labels,
      k,
      effects.map((effect) => effect - excess),
    );
    return {
      ...this.setup(k),
      parameters,
      fitStart: true,
      burnIn: 0,
      sweeps,
      maxIterations: fixLabels ? 0 : maxIterations,
      wantLabels: true,
    };
  }
}
