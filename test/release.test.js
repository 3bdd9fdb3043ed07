import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/files.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const { version } = JSON.parse(read("package.json"));
const lock = JSON.parse(read("package-lock.json"));
const bill = JSON.parse(read("dist/bundled.cdx.json"));
const sources = readdirSync(join(ROOT, "dist"), { recursive: true })
  .filter((name) => name.endsWith(".map"))
  .flatMap((name) => JSON.parse(read(`dist/${name}`)).sources.map((source) => join("dist", dirname(name), source)));

test("every file that states the version agrees", () => {
  expect([
    lock.version,
    bill.metadata.component.version,
    read("CITATION.cff").match(/^version: (.*)/m)[1],
    read("CHANGELOG.md").match(/^## (\d\S*)/m)[1],
  ]).toEqual(Array(4).fill(version));
});

test("source maps lead to files of src/, or to a bundled library", () => {
  // The command replaces a module that it never uses with an empty one, which has no file.
  const own = sources.filter((source) => !/node_modules|unused:/.test(source));
  expect(own).toContain(join("src", "cli", "main.ts"));
  expect(own.filter((source) => !source.startsWith("src") || !existsSync(join(ROOT, source)))).toEqual([]);
});

test("bundled libraries are listed at their locked versions, with their licences", () => {
  const mapped = sources.flatMap(
    (source) => source.replaceAll("\\", "/").match(/.*node_modules\/((?:@[^/]+\/)?[^/]+)/)?.[1] ?? [],
  );
  const listed = bill.components.map(({ name }) => name);
  expect(listed).toEqual(expect.arrayContaining([...new Set(mapped), "sigma", "commander", "assemblyscript"]));
  const licences = read("dist/THIRD-PARTY-LICENSES.txt");
  for (const library of bill.components) {
    const locked = Object.entries(lock.packages).filter(([path]) => path.endsWith(`node_modules/${library.name}`));
    expect(locked.map(([, entry]) => entry.version)).toContain(library.version);
    expect(licences).toContain(`${library.name} ${library.version} (`);
  }
});
