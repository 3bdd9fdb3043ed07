// Fails if an import runs against the flow in docs/architecture.md.
import { readdirSync, readFileSync } from "node:fs";
import { importProblems } from "./import-rules.js";

const files = ["src", "assembly"].flatMap((root) =>
  readdirSync(root, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `${root}/${name.replaceAll("\\", "/")}`),
);
const problems = importProblems(new Map(files.map((file) => [file, readFileSync(file, "utf8")])));

console.log(problems.join("\n") || `The imports of ${files.length} files follow the flow.`);
process.exitCode = problems.length > 0 ? 1 : 0;
