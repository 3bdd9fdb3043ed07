// Against a real Redis, with workers in processes of their own.
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createServer } from "node:tls";
import { inspect } from "node:util";
import * as lib from "blockfit";
import { bullmqExecutor } from "blockfit/bullmq";
import { Queue } from "bullmq";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CLI, freePort, hasRedis, launch, NO_REDIS, startRedis, startWorker, until } from "../bench/lib/redis.js";
import { decode, encode } from "../src/executors/bullmq/wire.ts";
import { cli, ROOT, scratch } from "./support/files.js";
import { FITS, fingerprint } from "./support/fits.js";

const { folder } = scratch();
const PASSWORD = "s3cr3t/p@ss";
const SECRET = /s3cr3t/;
const { graph } = lib.simulateSbm({ nodes: 2000, k: 3, meanDegree: 20 });
const jobsDone = (worker) => worker.output.match(/: done in/g)?.length ?? 0;
const blockfit = (...args) => launch(process.execPath, [CLI, ...args]);

/** A server and its workers, which end with the test. */
async function cluster({ onTestFinished }, count, options) {
  const redis = await startRedis({ password: PASSWORD });
  onTestFinished(redis.stop);
  const addWorker = async (more) => {
    const worker = await startWorker(redis.url, { ...options, ...more });
    onTestFinished(() => worker.ended("SIGKILL"));
    return worker;
  };
  const workers = await Promise.all(Array.from({ length: count }, () => addWorker()));
  const keys = (pattern) => redis.client.keys(pattern);
  return { ...redis, workers, addWorker, keys, executor: bullmqExecutor(redis.url) };
}

test("the wire format keeps every bit", () => {
  const leaf = fc.oneof(
    fc.double(),
    fc.string(),
    fc.boolean(),
    fc.float64Array(),
    fc.float32Array(),
    fc.int32Array(),
    fc.uint8Array(),
  );
  fc.assert(
    fc.property(fc.array(fc.oneof(leaf, fc.array(leaf))), (list) => {
      expect(decode(encode({ list }))).toEqual({ list });
      expect(decode(Buffer.concat([Buffer.alloc(3), encode({ list })]).subarray(3))).toEqual({ list });
    }),
  );
});

test.each([
  "localhost:6379",
  "http://:s3cr3t@host",
  "redis://:s3cr3t%@host",
  "redis://me:1/s3cr3t@host",
  "redis://me:1?s3cr3t@host",
  "",
])("the URL %j is refused without being repeated", (url) => {
  expect(() => bullmqExecutor(url)).toThrow(/must look like redis:/);
  expect(cli(["worker", "--redis", url]).stderr).not.toMatch(SECRET);
});

test("a URL in the wrong place is printed without its password", () => {
  const url = "redis://:s3cr3t@127.0.0.1:1";
  for (const args of [["detect", url], ["detect", "x", `--reddis=${url}`], ["detect", "x", "-k", url], [url]]) {
    const { status, stderr } = cli(args);
    expect([status, SECRET.test(stderr)], stderr).toEqual([1, false]);
  }
  for (const spaced of [
    ["--reddis=redis://:s3cr3t s3cr3t@host"],
    ["--reddis=redis://me:s3cr3t", "more@host"],
    ["--reddis=redis://host?password=a s3cr3t"],
  ])
    expect(cli(["detect", "x", ...spaced]).stderr).toMatch(/^error: unknown option (?!.*s3cr3t)/);
  expect(cli(["detect", "x", "--redis", url]).stderr).toMatch(
    /--redis does not apply to detect.*bcdc, bsbm, mcem, sbm/,
  );
});

test("rediss:// names the server in its TLS greeting", async () => {
  const names = [];
  const server = createServer({ SNICallback: (name, done) => done(new Error(`no certificate ${names.push(name)}`)) });
  await new Promise((resolve) => server.listen(0, "localhost", resolve));
  await expect(bullmqExecutor(`rediss://localhost:${server.address().port}`).open()).rejects.toThrow(/Cannot use/);
  server.close();
  expect(names[0]).toBe("localhost");
});

if (!hasRedis) console.warn(`On Redis: ${NO_REDIS}`);
describe.skipIf(!hasRedis && !process.env.CI).concurrent("on Redis", () => {
  test("every kind of job gives the local result, and no key is left", async (context) => {
    const { executor, workers, keys } = await cluster(context, 2);
    const { pairCovariates, graph: paired } = lib.simulateMcem({ nodes: 300, meanDegree: 20 });
    const counts = lib.simulateNetworks({ nodes: 20, subjects: 30, family: "poisson", directed: true });
    const made = (name, more) => {
      const { data, options } = FITS[name].make(lib, 300);
      return [name, data, { ...options, ...more }];
    };
    for (const [name, data, options] of [
      made("bcdc", {
        draws: 2,
        covariates: {
          x: Array.from({ length: 300 }, (_, i) => (i % 7 ? i / 9 : null)),
          c: Array.from({ length: 300 }, (_, i) => ["a", "b", null][i % 3]),
        },
      }),
      made("bsbm", { start: "spectral", k: 2, seed: -5 }),
      made("mcem", { k: [1, 2, 3] }),
      made("mcem", { algorithm: "communicating" }),
      made("mcem", { algorithm: "independent" }),
      ["mcem", paired, { k: 3, pairCovariates, algorithm: "case-control" }],
      made("regressNetworks"),
      made("sbm"),
      ["sbm", lib.Graph.fromEdges(paired.edges(), { directed: true, twoMode: true }), { k: 4 }],
      ["regressNetworks", counts.networks, { covariates: counts.covariates, sparsity: [0, 5] }],
    ]) {
      const fractions = [];
      const remote = await lib[name](data, {
        ...options,
        executor,
        onProgress: ({ fraction }) => fractions.push(fraction),
      });
      expect(remote, name).toStrictEqual(await lib[name](data, options));
      expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
      expect(await keys("*:fit:*")).toEqual([]);
    }
    expect(workers.map(jobsDone).every((count) => count > 0)).toBe(true);
    for (const worker of workers) expect(await worker.ended("SIGTERM")).toBe(0);
    await until(async () => (await keys("*")).length === 0, 10);
    for (const { output } of workers) expect(output).not.toMatch(/s3cr3t|warning|failed/);
  });

  test("a command with many jobs warns of no leak", async (context) => {
    const { url } = await cluster(context, 1);
    const data = join(folder, "many");
    await blockfit("simulate", "sbm", "-n", 200, "--out", data).ended();
    const options = ["--method", "bsbm", "--chains", 12, "--sweeps", 8, "--redis", url];
    const fit = blockfit("detect", join(data, "edges.csv"), ...options);
    expect(await fit.ended()).toBe(0);
    expect(fit.output).not.toMatch(/MaxListeners/);
  });

  test("the data moves once, however many jobs use it", async (context) => {
    const { executor, traffic } = await cluster(context, 1, { threads: 2 });
    const large = lib.simulateSbm({ nodes: 2000, meanDegree: 300 }).graph;
    await lib.bsbm(large, { chains: 12, sweeps: 8, executor });
    for (const bytes of Object.values(await traffic())) {
      expect(bytes).toBeGreaterThan(large.indices.byteLength);
      expect(bytes).toBeLessThan(1.5 * large.indices.byteLength);
    }
  });

  test("fits of the same data, however they end, take nothing from a long one", async (context) => {
    const { executor, workers, keys } = await cluster(context, 1, { threads: 3 });
    const long = { sweeps: 4000, chains: 1 };
    const remote = lib.bsbm(graph, { ...long, executor });
    await until(async () => (await keys("*:lock")).length > 0);
    const twin = new AbortController();
    const onProgress = ({ stage, fraction }) =>
      stage === "sampling" && fraction > 0.05 && twin.abort(new Error("enough"));
    await expect(lib.bsbm(graph, { ...long, executor, signal: twin.signal, onProgress })).rejects.toThrow("enough");
    for (let seed = 2; seed < 9; seed++) await lib.bsbm(graph, { sweeps: 10, chains: 1, seed, executor });
    expect(fingerprint(await remote)).toBe(fingerprint(await lib.bsbm(graph, long)));
    expect(workers[0].output).not.toMatch(/stopped/);
    expect(await keys("*:fit:*")).toEqual([]);
  });

  test("the jobs of a killed command stop, and with no worker left its keys still expire", async (context) => {
    const { url, workers, keys, client } = await cluster(context, 1);
    const data = join(folder, "killed");
    await blockfit("simulate", "sbm", "-n", 500, "--out", data).ended();
    const start = async () => {
      const fit = blockfit("detect", join(data, "edges.csv"), "--method", "bsbm", "--sweeps", 1e7, "--redis", url);
      await until(async () => (await keys("*:lock")).length > 0 && (await client.ttl((await keys("*:wait"))[0])) > 0);
      return fit;
    };
    await (await start()).ended("SIGKILL");
    await until(async () => [...(await keys("*:wait")), ...(await keys("*:lock"))].length === 0);
    expect(workers[0].output).toMatch(/stopped, since/);
    const second = await start();
    await new Promise((resolve) => setTimeout(resolve, 2500));
    await Promise.all([workers[0].ended("SIGKILL"), second.ended("SIGKILL")]);
    for (const key of await keys("*")) expect(await client.ttl(key), key).not.toBe(-1);
  });

  test("a worker killed in a job changes nothing", async (context) => {
    const { executor, workers, addWorker, keys } = await cluster(context, 1);
    const options = { sweeps: 2000, chains: 1 };
    const remote = lib.bsbm(graph, { ...options, executor });
    await until(async () => (await keys("*:lock")).length > 0);
    await workers[0].ended("SIGKILL");
    const second = await addWorker();
    expect(fingerprint(await remote)).toBe(fingerprint(await lib.bsbm(graph, options)));
    await until(() => jobsDone(second) === 1);
    expect(jobsDone(workers[0])).toBe(0);
  });

  test("a rerun after the coordinator dies repeats no finished job", async (context) => {
    const { url, workers, keys, client } = await cluster(context, 1);
    const data = join(folder, "rerun");
    await blockfit("simulate", "sbm", "-n", 2000, "--out", data).ended();
    const args = ["detect", join(data, "edges.csv"), "--method", "bsbm", "--chains", 6, "--sweeps", 600];
    const first = blockfit(...args, "--redis", url);
    await until(() => jobsDone(workers[0]) > 0);
    expect(await first.ended("SIGKILL")).toBe(null);
    expect(await client.ttl((await keys("*:fit:*"))[0])).toBeGreaterThan(0);
    const outs = ["remote.json", "local.json"].map((name) => join(data, name));
    const runs = [blockfit(...args, "--redis", url, "--out", outs[0]), blockfit(...args, "--out", outs[1])];
    for (const run of runs) expect(await run.ended(), run.output).toBe(0);
    expect(readFileSync(outs[0], "utf8")).toBe(readFileSync(outs[1], "utf8"));
    expect(jobsDone(workers[0])).toBe(6);
    expect(await keys("*:fit:*")).toEqual([]);
  });

  test("regress takes --redis, and the password from the environment", async (context) => {
    const { port, workers } = await cluster(context, 1);
    const data = join(folder, "study");
    await blockfit("simulate", "networks", "-n", 15, "--subjects", 30, "--out", data).ended();
    const args = [CLI, "regress", join(data, "edges.csv"), "--subjects", join(data, "subjects.csv"), "--resamples", 3];
    const env = { ...process.env, BLOCKFIT_REDIS_PASSWORD: PASSWORD };
    const runs = [
      launch(process.execPath, [...args, "--redis", `redis://127.0.0.1:${port}`], { env }),
      launch(process.execPath, args),
    ];
    for (const run of runs) expect(await run.ended(), run.output).toBe(0);
    expect(runs[0].output.split("\n").sort()).toEqual(runs[1].output.split("\n").sort());
    expect(jobsDone(workers[0])).toBeGreaterThan(3);
  });

  test("an abort stops the jobs on the workers", async (context) => {
    const { executor, workers, keys } = await cluster(context, 1);
    const controller = new AbortController();
    const onProgress = ({ stage, fraction }) =>
      stage === "sampling" && fraction > 0.05 && controller.abort(new Error("enough"));
    await expect(lib.bsbm(graph, { sweeps: 1e6, executor, signal: controller.signal, onProgress })).rejects.toThrow(
      "enough",
    );
    await until(() => /stopped, since its fit has ended/.test(workers[0].output));
    expect(await keys("*:fit:*")).toEqual([]);
    expect((await lib.bsbm(graph, { sweeps: 20, executor })).k).toBe(3);
  });

  test.for(["SIGINT", "SIGTERM"])("%s withdraws the command's jobs", async (signal, context) => {
    const { url, workers, keys } = await cluster(context, 1);
    const data = join(folder, signal);
    await blockfit("simulate", "sbm", "-n", 500, "--out", data).ended();
    const fit = blockfit("detect", join(data, "edges.csv"), "--method", "bsbm", "--sweeps", 1e7, "--redis", url);
    await until(async () => (await keys("*:lock")).length > 0);
    expect([await fit.ended(signal), fit.output]).toEqual([1, expect.stringMatching(/^error: Interrupted/)]);
    await until(() => /stopped, since/.test(workers[0].output));
    expect([...(await keys("*:fit:*")), ...(await keys("*:wait"))]).toEqual([]);
  });

  test("a fit outlives a restart of Redis, which loses everything", async (context) => {
    const { url, port, stop, keys } = await cluster(context, 1);
    const options = { sweeps: 1000, chains: 2 };
    const remote = lib.bsbm(graph, { ...options, executor: bullmqExecutor(url, { timeout: 30 }) });
    await until(async () => (await keys("*:lock")).length > 0);
    await stop();
    context.onTestFinished((await startRedis({ password: PASSWORD, port })).stop);
    expect(fingerprint(await remote)).toBe(fingerprint(await lib.bsbm(graph, options)));
  });

  test("no server, a wrong password, a frozen server and no worker are named errors", async (context) => {
    const { url, port, keys, server } = await cluster(context, 0);
    const fails = async (address, message) => {
      const error = await lib
        .bsbm(graph, { executor: bullmqExecutor(address, { timeout: 3 }) })
        .catch((thrown) => thrown);
      expect(error).toMatchObject({ code: "worker-failed", message: expect.stringMatching(message) });
      expect(inspect(error, { depth: 9 })).not.toMatch(SECRET);
    };
    const closed = `redis://:s3cr3t@127.0.0.1:${await freePort()}`;
    await fails(closed, /Cannot use Redis at 127.0.0.1:\d+: .*ECONNREFUSED/);
    await fails(`redis://:s3cr3t-wrong@127.0.0.1:${port}`, /WRONGPASS/);
    await fails(`${url}/99`, /DB index/);
    await fails(url, /No worker .* blockfit worker --redis/);
    expect(await keys("*")).toEqual([]);
    server.kill("SIGSTOP");
    await fails(url, /no answer in 3 s/);
    const worker = await startWorker(closed);
    expect([await worker.ended(), worker.output]).toEqual([
      1,
      expect.stringMatching(/^error: Cannot use Redis[^\n]*\n$/),
    ]);
  });

  test.for([
    ["the last worker", /No worker/],
    ["the server", /no answer/],
  ])("losing %s during a fit is an error", async ([lost, message], context) => {
    const { url, workers, keys, server } = await cluster(context, 1);
    const remote = lib.bsbm(graph, { sweeps: 1e6, executor: bullmqExecutor(url, { timeout: 3 }) });
    await until(async () => (await keys("*:lock")).length > 0);
    (lost === "the server" ? server : workers[0]).kill("SIGKILL");
    await expect(remote).rejects.toThrow(message);
  });

  test("a worker of another version gets no job, and is named", async (context) => {
    const { url, addWorker } = await cluster(context, 0);
    const other = join(folder, "other");
    for (const name of ["dist", "package.json"]) cpSync(join(ROOT, name), join(other, name), { recursive: true });
    symlinkSync(join(ROOT, "node_modules"), join(other, "node_modules"));
    for (const path of readdirSync(join(other, "dist/chunks")).map((name) => join(other, "dist/chunks", name)))
      writeFileSync(path, readFileSync(path, "utf8").replace(/"\d+\.\d+\.\d+\+[0-9a-f]{8}"/, '"9.9.9+other"'));
    const worker = await addWorker({ cli: join(other, "dist/cli.js") });
    await expect(lib.bsbm(graph, { executor: bullmqExecutor(url, { timeout: 1 }) })).rejects.toThrow(
      /another version of blockfit, 9\.9\.9\+other/,
    );
    expect(jobsDone(worker)).toBe(0);
  });

  test("a worker refuses malformed jobs by name, and goes on", async (context) => {
    const { executor, client, workers, keys } = await cluster(context, 1);
    let good;
    const capture = { open: async () => ({ run: (batch) => Promise.reject(batch), close: async () => {} }) };
    await lib.bsbm(graph, { sweeps: 20, executor: capture }).catch((batch) => {
      good = batch;
    });
    const { data, parameters } = good;
    const outside = { ...data.rows, indices: data.rows.indices.map((node) => node + 1) };
    for (const [change, message] of [
      [{ kind: "constructor" }, /no kind of job called "constructor"/],
      [{ kind: "regression" }, /data has no option "rows"/],
      [{ data: { ...data, rows: outside } }, /indices must be numbers from 0 to 1999/],
      [{ parameters: [{ ...parameters[0], script: "1 + 1" }] }, /has no option "script"/],
      [{ parameters: [{ schedule: { ...parameters[0].schedule, sweeps: "many" } }] }, /sweeps must be a whole number/],
    ]) {
      const session = await executor.open();
      await expect(session.run({ ...good, ...change }, { onProgress() {} })).rejects.toThrow(message);
      await session.close();
    }
    expect((await keys("*")).filter((key) => !/alive|stalled/.test(key))).toEqual([]);

    const build = await client.get("blockfit:alive");
    const queue = new Queue(build, { connection: client, prefix: "blockfit" });
    const fit = `${"a".repeat(64)}-${"b".repeat(16)}`;
    const owner = client.duplicate();
    context.onTestFinished(() => owner.disconnect());
    await owner.subscribe(`blockfit:${build}:fit:${fit}`);
    await client.hset(`blockfit:${build}:fit:${fit}`, { 0: "data", size: 4 });
    await queue.addBulk([null, { fit, parameters: "" }].map((ticket) => ({ name: "chain", data: ticket })));
    await until(() => /not a blockfit job[\s\S]*does not match its hash/.test(workers[0].output));
    expect((await lib.bsbm(graph, { sweeps: 20, executor })).k).toBe(3);
  });

  test("a job whose fit or data went before it began is dropped, and the worker says so", async (context) => {
    const { client, workers, keys } = await cluster(context, 1);
    const build = /blockfit (\S+) is waiting/.exec(workers[0].output)[1];
    const [ended, awaited] = ["a", "c"].map((digit) => `${digit.repeat(64)}-${"b".repeat(16)}`);
    const owner = client.duplicate();
    context.onTestFinished(() => owner.disconnect());
    await owner.subscribe(`blockfit:${build}:fit:${awaited}`);
    const jobs = [ended, awaited].map((fit) => ({ name: "chain", data: { fit, parameters: "" } }));
    await new Queue(build, { connection: client, prefix: "blockfit" }).addBulk(jobs);
    await until(() => /its fit has ended[\s\S]*its data is no longer in Redis/.test(workers[0].output));
    expect(await keys("*:fit:*")).toEqual([]);
  });
});
