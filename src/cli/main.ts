#!/usr/bin/env node
import { Command } from "commander";
import { messageOf, useSpelling } from "../errors.js";
import { fileError } from "../io/files.js";
import { needsRestart, restart } from "./address-limit.js";
import { asFlag } from "./flags.js";
import { infoCommand } from "./info.js";
import { printable, withoutPasswords, writeOut } from "./output.js";

declare const PACKAGE_VERSION: string;

useSpelling(asFlag);

const program = new Command("blockfit")
  .description("Statistical community detection in networks.")
  .version(PACKAGE_VERSION);
// Loading is most of the time on a small graph, and `info` needs none of the methods.
const commands =
  process.argv[2] === "info" ? [infoCommand()] : (await import("./commands.js")).allCommands(import.meta.url);
for (const command of commands) program.addCommand(command);
for (const command of [program, ...program.commands])
  command.configureOutput({ writeOut, outputError: (text, write) => write(withoutPasswords(text)) });

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.stderr.write(`error: ${messageOf(fileError("standard output", error))}\n`);
  process.exit(error.code === "EPIPE" ? 0 : 1);
});
// The result is whole even if nobody reads the summary.
process.stderr.on("error", () => {});

try {
  await (needsRestart() ? restart() : program.parseAsync());
} catch (error) {
  process.stderr.write(`error: ${printable(messageOf(error))}\n`);
  process.exitCode = 1;
}
