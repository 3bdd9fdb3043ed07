// Results go to standard output or a file; everything for the reader goes to standard error.
import { once } from "node:events";
import { fstatSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import type { Progress } from "../engine/run.js";
import { fileError, writeAtomically } from "../io/files.js";
import type { Fit } from "../methods/fit.js";
import type { ReportOptions } from "../report/page.js";

/** A Redis URL can reach a message by a slip, in place of a file or after a misspelt flag. */
export function withoutPasswords(text: string): string {
  return (
    text
      .replace(/(rediss?:\/*).*@/gi, "$1***@")
      // A shell splits an unquoted URL at a space in its password, before the @.
      .replace(/(rediss?:\/\/[^\s:/@[]*:)(?!\d+\b)\S+/gi, "$1***")
      .replace(/([?&]password=)[^&\n]*/g, "$1***")
  );
}

/** Users' text must not move the cursor or break a one-line message. */
export function printable(text: string): string {
  return withoutPasswords(text).replace(/\p{Cc}/gu, " ");
}

export function say(...lines: string[]): void {
  for (const line of lines) process.stderr.write(`${printable(line)}\n`);
}

export function sayWarnings(warnings: readonly string[]): void {
  say(...warnings.map((warning) => `warning: ${warning}`));
}

/** Returns false if the reader must catch up. */
export function writeOut(text: string): boolean {
  const { fd } = process.stdout;
  if (!fstatSync(fd).isFile()) return process.stdout.write(text);
  // Node's stream for a file does not notice when a filling disk takes only part of a write.
  try {
    writeFileSync(fd, text);
    return true;
  } catch (cause) {
    throw fileError("standard output", cause);
  }
}

export async function print(pieces: Iterable<string>, path?: string): Promise<void> {
  if (path !== undefined && path !== "-") return writeAtomically(path, pieces);
  for (const piece of pieces) if (!writeOut(piece)) await once(process.stdout, "drain");
}

export function isSvg(path: string): boolean {
  return /\.svg$/i.test(path);
}

/** The drawing code is loaded only when asked for, to keep start-up short. */
export async function printReport(path: string, input: string, fit: Fit, options: ReportOptions = {}): Promise<void> {
  const { reportHtml, reportSvg } = await import("../report/page.js");
  const titled = { ...options, title: input === "-" ? undefined : basename(input) };
  const interactive = options.graph !== undefined;
  await print([isSvg(path) ? reportSvg(fit, titled) : reportHtml(fit, { ...titled, interactive })], path);
}

/** Shows a progress bar while the fit runs, if standard error is a terminal. */
export async function withProgress<Result>(
  fit: (onProgress?: (progress: Progress) => void) => Promise<Result>,
): Promise<Result> {
  if (!process.stderr.isTTY) return fit();
  const { SingleBar } = (await import("cli-progress")).default;
  const bar = new SingleBar({
    format: "[{bar}] {percentage}% {stage}",
    clearOnComplete: true,
    stream: process.stderr,
    linewrap: true,
  });
  bar.start(1, 0, { stage: "" });
  try {
    return await fit(({ fraction, stage }) => bar.update(fraction, { stage }));
  } finally {
    bar.stop();
  }
}
