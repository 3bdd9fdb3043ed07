// Lists the libraries whose code is inside dist/. They are not dependencies, so an audit would not otherwise see them.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";

/** Its standard library is compiled into the core. */
const COMPILER = "node_modules/assemblyscript";

const manifestIn = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));

/** The folders of the packages that left any code in a bundle. */
function packagesIn({ outputs }) {
  return Object.values(outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([path]) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []);
}

function noticeOf({ folder, name, version, license, author }) {
  const texts = readdirSync(folder)
    .filter((file) => /^(licen[cs]e|notice)/i.test(file))
    .sort()
    .map((file) => readFileSync(`${folder}/${file}`, "utf8"));
  return `${name} ${version} (${license})\n\n${texts.join("\n") || `By ${author?.name ?? author ?? "its authors"}.\n`}`;
}

function componentOf({ name, version, license }) {
  const purl = `pkg:npm/${name.replace("@", "%40")}@${version}`;
  return { type: "library", "bom-ref": purl, name, version, purl, licenses: [{ expression: license }] };
}

/** Writes the licences and a CycloneDX bill of materials, given esbuild's metafile of every bundle. */
export function listBundled(metafiles) {
  const found = [COMPILER, ...metafiles.flatMap(packagesIn)].map((folder) => ({ ...manifestIn(folder), folder }));
  const byRelease = new Map(found.map((library) => [`${library.name} ${library.version}`, library]));
  const libraries = [...byRelease.keys()].sort().map((release) => byRelease.get(release));
  writeFileSync("dist/THIRD-PARTY-LICENSES.txt", libraries.map(noticeOf).join("\n\n"));

  const component = componentOf(manifestIn("."));
  const components = libraries.map(componentOf);
  const bill = {
    bomFormat: "CycloneDX",
    specVersion: "1.5",
    version: 1,
    metadata: { component },
    components,
    dependencies: [{ ref: component.purl, dependsOn: components.map(({ purl }) => purl) }],
  };
  writeFileSync("dist/bundled.cdx.json", `${JSON.stringify(bill, null, 2)}\n`);
}
