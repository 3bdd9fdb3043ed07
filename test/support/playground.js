import { spawn } from "node:child_process";
import { once } from "node:events";

/** Runs `blockfit playground` on a free port, from the command's script. */
export async function startPlayground(script) {
  const child = spawn(process.execPath, [script, "playground", "--port", "0"], { stdio: ["ignore", "pipe", "ignore"] });
  const exit = once(child, "exit");
  const failed = exit.then(([code]) => Promise.reject(new Error(`The playground ended with status ${code}.`)));
  const [line] = await Promise.race([once(child.stdout, "data"), failed]);
  return {
    address: String(line).trim(),
    /** Resolves to the exit status and signal. */
    stop() {
      child.kill("SIGINT");
      return exit;
    },
  };
}
