import type { Command } from "commander";
import { compareCommand } from "./compare.js";
import { detectCommand } from "./detect.js";
import { infoCommand } from "./info.js";
import { playgroundCommand } from "./playground.js";
import { predictCommand } from "./predict.js";
import { workerCommand } from "./redis.js";
import { regressCommand } from "./regress.js";
import { simulateCommand } from "./simulate.js";

/** In the order of the help. `entry` is the address of the command's own file, beside which the others lie. */
export function allCommands(entry: string): Command[] {
  return [
    detectCommand(),
    compareCommand(),
    predictCommand(),
    regressCommand(),
    infoCommand(),
    simulateCommand(),
    playgroundCommand(new URL(".", entry)),
    workerCommand(new URL("./job-thread.js", entry)),
  ];
}
