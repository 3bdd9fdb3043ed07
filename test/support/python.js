import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { afterAll, expect } from "vitest";
import { findPython } from "../../bench/lib/contest.js";

/** Answers each line of script and data with a line of what it printed, or of how it failed. */
const SERVER = `
import contextlib, io, json, sys, traceback, numpy as np
for line in sys.stdin:
    script, data = json.loads(line)
    try:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(script, {"json": json, "np": np, "data": data})
        answer = {"printed": printed.getvalue()}
    except Exception:
        answer = {"failure": traceback.format_exc()}
    print(json.dumps(answer), flush=True)`;

/**
 * A function that runs a script with `data` and `np` in scope, and parses what it prints. Without the module, it is
 * undefined except in CI. A test file's scripts share one process, because imports take longer than the scripts.
 */
export function pythonWith(module) {
  const python = findPython(module);
  if (!python && !process.env.CI) return undefined;
  let child;
  let answers;
  afterAll(() => child?.stdin.end());
  return async (script, data) => {
    child ??= spawn(python, ["-W", "ignore", "-c", SERVER], { stdio: ["pipe", "pipe", "inherit"] });
    answers ??= createInterface(child.stdout)[Symbol.asyncIterator]();
    child.stdin.write(`${JSON.stringify([script, data])}\n`);
    const { done, value } = await answers.next();
    const { printed, failure } = done ? { failure: "Python has ended." } : JSON.parse(value);
    expect(failure).toBeUndefined();
    return JSON.parse(printed);
  };
}
