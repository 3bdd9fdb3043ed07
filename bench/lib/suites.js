import { readdirSync } from "node:fs";
import { parseArgs } from "node:util";

/** Runs the named modules of a folder, or all of them. `--quick` uses small sizes and few repeats. */
export async function runSuites(folder) {
  const { values, positionals } = parseArgs({ allowPositionals: true, options: { quick: { type: "boolean" } } });
  const names = readdirSync(folder).map((file) => file.replace(/\.js$/, ""));
  const unknown = positionals.find((name) => !names.includes(name));
  if (unknown) {
    console.error(`There is no suite "${unknown}". The suites are ${names.join(", ")}.`);
    process.exit(1);
  }
  for (const name of positionals.length > 0 ? positionals : names) {
    console.log(`\n## ${name}`);
    await (await import(new URL(`${name}.js`, folder))).default({ quick: Boolean(values.quick) });
  }
}
