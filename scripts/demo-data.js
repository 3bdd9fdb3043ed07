// Writes the demo's two tables: the land borders of Africa, Asia and Europe, and those countries' regions.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import countries from "world-countries";

const folder = process.argv[2] ?? "demo";
const byCode = new Map(countries.map((country) => [country.cca3, country]));

// One land mass: every country that can be reached overland from Egypt.
const reached = new Set([byCode.get("EGY")]);
for (const { borders } of reached) for (const code of borders) reached.add(byCode.get(code));

function write(file, rows) {
  const line = (cells) => cells.map((cell) => (cell.includes(",") ? `"${cell}"` : cell)).join();
  writeFileSync(join(folder, file), `${rows.map(line).join("\n")}\n`);
}

const mainland = countries.filter((country) => reached.has(country));
const borders = mainland.flatMap(({ name, cca3, borders }) =>
  borders.filter((code) => code > cca3).map((code) => [name.common, byCode.get(code).name.common]),
);
mkdirSync(folder, { recursive: true });
write("borders.csv", [["source", "target"], ...borders]);
write("countries.csv", [
  ["id", "region", "subregion"],
  ...mainland.map(({ name, region, subregion }) => [name.common, region, subregion]),
]);
