// A Redis server of our own on loopback, and worker processes for it.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { Redis } from "ioredis";

export const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));
export const hasRedis = spawnSync("redis-server", ["--version"]).status === 0;
export const NO_REDIS = "Skipped, since redis-server is not on the PATH.";

export async function until(condition, seconds = 60) {
  for (const deadline = Date.now() + 1000 * seconds; !(await condition()); await sleep(20))
    if (Date.now() > deadline) throw new Error(`Still false after ${seconds} s: ${condition}`);
}

/** A child process whose `output` gathers both its streams. */
export function launch(command, args, options) {
  const child = Object.assign(spawn(command, args.map(String), options), { output: "" });
  const closed = once(child, "close");
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (text) => {
      child.output += text;
    });
  child.ended = async (signal) => {
    if (signal) child.kill(signal);
    return (await closed)[0];
  };
  return child;
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export async function startRedis({ password, port } = {}) {
  port ??= await freePort();
  const flags = ["--port", port, "--bind", "127.0.0.1", "--save", "", ...(password ? ["--requirepass", password] : [])];
  const server = launch("redis-server", flags);
  await until(() => /Ready to accept/.test(server.output));
  const url = `redis://${password ? `:${encodeURIComponent(password)}@` : ""}127.0.0.1:${port}`;
  const client = new Redis(url).on("error", () => {});
  const statistic = async (name) => Number((await client.info("stats")).match(`${name}:(\\d+)`)[1]);
  return {
    url,
    port,
    client,
    server,
    traffic: async () => ({
      into: await statistic("total_net_input_bytes"),
      out: await statistic("total_net_output_bytes"),
    }),
    stop() {
      client.disconnect();
      return server.ended("SIGKILL");
    },
  };
}

export async function startWorker(url, { threads = 1, cli = CLI, env } = {}) {
  const worker = launch(process.execPath, [cli, "worker", "--redis", url, "--threads", threads], {
    env: { ...process.env, ...env },
  });
  await until(() => /waiting for jobs/.test(worker.output) || worker.exitCode !== null);
  return worker;
}
