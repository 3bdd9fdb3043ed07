// The whole of `blockfit info`, from the start of its process to the end.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { builtFile, compete, peakMegabytes, settings } from "../lib/contestant.js";

const reportPeak = `import { readFileSync } from "node:fs"; process.on("exit", () => console.error((${peakMegabytes})()));`;
const preload = ["--import", `data:text/javascript,${encodeURIComponent(reportPeak)}`];

await compete(() => {
  const command = [builtFile("cli.js"), "info", join(settings.folder, settings.file), "--json"];
  const { status, stdout, stderr } = spawnSync(process.execPath, [...preload, ...command], { encoding: "utf8" });
  if (status !== 0) throw new Error(stderr);
  return { megabytes: Number(stderr), edgeCount: JSON.parse(stdout).edges };
});
