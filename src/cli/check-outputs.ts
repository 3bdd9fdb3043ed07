// Refuses, before a long fit, outputs that cannot be written or would destroy something.
import { type BigIntStats, fstatSync } from "node:fs";
import { open, readdir, realpath, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { BlockfitError } from "../errors.js";
import { fileError } from "../io/files.js";

const [STANDARD_INPUT, STANDARD_OUTPUT] = [0, 1];

/** The path `-` stands for the stream. */
async function statusOf(path: string, stream: number): Promise<BigIntStats | undefined> {
  try {
    return path === "-" ? fstatSync(stream, { bigint: true }) : await stat(path, { bigint: true });
  } catch {
    return undefined;
  }
}

/** The same for every name of a file, through links and redirections. */
function identity(status: BigIntStats | undefined): string | undefined {
  return status?.isFile() ? `${status.dev}:${status.ino}` : undefined;
}

/** A folder stands for its files, but for results and reports, which are never read from one. */
async function inputFiles(path: string): Promise<(string | undefined)[]> {
  const status = await statusOf(path, STANDARD_INPUT);
  if (!status?.isDirectory()) return [identity(status)];
  const names = (await readdir(path).catch(() => [])).filter((name) => !/\.(json|html?|svg)$/i.test(name));
  return Promise.all(names.map(async (name) => identity(await statusOf(join(path, name), STANDARD_INPUT))));
}

async function destination(path: string): Promise<string> {
  const status = await statusOf(path, STANDARD_OUTPUT);
  if (path === "-") return identity(status) ?? path;
  if (status?.isDirectory()) throw new BlockfitError("invalid-option", `${path} is a folder. Name a file to write.`);
  if (/\.(png|jpe?g|pdf)$/i.test(path))
    throw new BlockfitError(
      "invalid-option",
      `${path} cannot be written. A report is .html, or .svg for its main picture.`,
    );
  const folder = await realpath(dirname(path)).catch((cause) => Promise.reject(fileError(dirname(path), cause)));
  return identity(status) ?? join(folder, basename(path));
}

/** Inputs that are not paths are passed over. */
export async function checkOutputs(paths: readonly (string | undefined)[], inputs: readonly unknown[]): Promise<void> {
  const named = paths.filter((path) => path !== undefined);
  if (named.length === 0) return;
  const read = new Set((await Promise.all(inputs.filter((input) => typeof input === "string").map(inputFiles))).flat());
  const written = new Set<string>();
  for (const path of named) {
    const place = await destination(path);
    if (written.has(place))
      throw new BlockfitError("invalid-option", `${path} is named for two outputs. Give each its own file.`);
    if (read.has(place))
      throw new BlockfitError(
        "invalid-option",
        `${path} is also an input, and would be overwritten. Choose another name.`,
      );
    written.add(place);
  }
}

/** Whether a file of communities is as `detect` writes it, so that a newer result loses nothing. Other JSON fails to be read. */
export async function holdsOnlyResult(path: unknown): Promise<boolean> {
  if (typeof path !== "string" || path === "-" || !identity(await statusOf(path, STANDARD_INPUT))) return false;
  const file = await open(path).catch((cause) => Promise.reject(fileError(path, cause)));
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(64));
    return /^\s*(\{|"?id"?,"?community"?(,time|,strength)?[\r\n])/.test(buffer.toString("utf8", 0, bytesRead));
  } finally {
    await file.close();
  }
}
