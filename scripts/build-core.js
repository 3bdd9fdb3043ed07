// Compiles each part of assembly/ and writes the binaries, their types and the worker's source as modules for src/engine.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";

const OUTPUT = "src/engine/generated";
const CACHE = "node_modules/.cache/blockfit";
const FIELD_BYTES = { usize: 4, i32: 4, u32: 4, f64: 8 };

/** The parts share one memory, so each keeps its constants in a range of its own. The arena begins after the last. */
const PARTS = {
  base: [64, 4096],
  text: [4096, 8192],
  spectral: [8192, 24_576],
  models: [24_576, 40_960],
  layers: [40_960, 49_152],
};

async function compile(part) {
  // Loading the compiler takes longer than the rest of a build that does not need it.
  const { default: asc } = await import("assemblyscript/asc");
  const { default: binaryen } = await import("assemblyscript/binaryen");
  const [from, to] = PARTS[part];
  // The linter cannot parse `@inline` on functions. Small helpers are inlined by size, and others by a comment.
  binaryen.setAlwaysInlineMaxSize(48);
  const files = {};
  const flags = [
    `assembly/parts/${part}.ts`,
    "--memoryBase",
    String(from),
    ...(process.env.BLOCKFIT_PROFILE ? ["--debug"] : []),
  ];
  const { error } = await asc.main(flags, {
    stderr: process.stderr,
    readFile: (name) => (existsSync(name) ? readFileSync(name, "utf8").replaceAll("// @inline", "@inline") : null),
    writeFile: (name, contents) => {
      files[name.slice(name.indexOf("core"))] = contents;
    },
  });
  if (error) throw new Error(`assembly/ did not compile: ${error.message}`);
  const binary = Buffer.from(files["core.wasm"]);
  const { instance } = await WebAssembly.instantiate(binary, {
    env: { memory: new WebAssembly.Memory({ initial: 1, maximum: 1 }) },
  });
  if (instance.exports.heapBase() > to) throw new Error(`The constants of ${part} have outgrown their range.`);
  return { part, binary, declarations: files["core.d.ts"] };
}

/** A digest of all that the binaries depend on. The compiler's manifest pins its version and Binaryen's. */
function inputsDigest() {
  const sources = readdirSync("assembly", { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => `assembly/${file}`);
  const files = [
    ...sources.sort(),
    "asconfig.json",
    "node_modules/assemblyscript/package.json",
    "scripts/build-core.js",
  ];
  const inputs = [Boolean(process.env.BLOCKFIT_PROFILE), ...files.map((file) => [file, readFileSync(file, "utf8")])];
  return createHash("sha256").update(JSON.stringify(inputs)).digest("hex");
}

/** Compiling is most of a build, so the last binaries are kept until an input changes. */
async function compiledParts() {
  const kept = `${CACHE}/${inputsDigest()}`;
  if (existsSync(kept))
    return JSON.parse(readFileSync(kept, "utf8")).map((one) => ({ ...one, binary: Buffer.from(one.binary) }));
  const parts = [];
  for (const part of Object.keys(PARTS)) parts.push(await compile(part));
  rmSync(CACHE, { recursive: true, force: true });
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(`${kept}.partial`, JSON.stringify(parts));
  renameSync(`${kept}.partial`, kept);
  return parts;
}

/** Where the memory import's limits flag sits: the only byte in which the threaded module differs. */
function sharedFlagOffset(binary) {
  const memoryImport = Buffer.from("\x03env\x06memory\x02\x01", "latin1");
  const at = binary.indexOf(memoryImport);
  if (at < 0) throw new Error("The core does not import a bounded memory.");
  return at + memoryImport.length - 1;
}

function kernelSignatures(declarations) {
  return [...declarations.matchAll(/export function (\w+)\((.*)\): (\w+);/g)].map(
    ([, name, parameters, result]) => `  ${name}(${parameters.replace(/__Record\d+(<\w+>)?/g, "number")}): ${result};`,
  );
}

/** Field offsets of every `@unmanaged` class, so that drivers fill a kernel's arguments by name. */
function structLayouts() {
  const layouts = {};
  for (const file of readdirSync("assembly", { recursive: true }).sort()) {
    if (!file.endsWith(".ts")) continue;
    const source = readFileSync(`assembly/${file}`, "utf8");
    for (const [, name, body] of source.matchAll(/@unmanaged\s+(?:export )?class (\w+) \{([\s\S]*?)\n\}/g)) {
      let offset = 0;
      layouts[name] = {};
      for (const [, field, type] of body.matchAll(/^ {2}(\w+)!?: (\w+)( \| null)?;/gm)) {
        const bytes = FIELD_BYTES[type] ?? FIELD_BYTES.usize;
        offset = Math.ceil(offset / bytes) * bytes;
        layouts[name][field] = [offset, bytes];
        offset += bytes;
      }
    }
  }
  return Object.entries(layouts).map(([name, fields]) => `export const ${name} = ${JSON.stringify(fields)} as const;`);
}

export async function buildCore() {
  const parts = await compiledParts();
  // The name of an export of core.wasm, by which `useCore` knows that the module fits these drivers.
  const mark = `blockfit-${createHash("sha256")
    .update(Buffer.concat(parts.map(({ binary }) => binary)))
    .digest("hex")
    .slice(0, 8)}`;
  // Hexadecimal keeps the bytes aligned, and so compresses an eighth better than base64.
  const embedded = ({ part, binary }) => [
    `${part}-binary`,
    [
      `export const ${part.toUpperCase()}_BINARY: { hex: string; sharedFlag: number } = { hex: "${binary.toString("hex")}", sharedFlag: ${sharedFlagOffset(binary)} };`,
    ],
  ];
  const worker = buildSync({ entryPoints: ["src/engine/worker-main.ts"], bundle: true, minify: true, write: false });
  const modules = {
    ...Object.fromEntries(parts.map(embedded)),
    kernels: [
      "export interface Kernels {",
      ...new Set(parts.flatMap(({ declarations }) => kernelSignatures(declarations))),
      "}",
      `export const HEAP_BASE = ${Math.max(...Object.values(PARTS).flat())};`,
      `export const CORE_MARK: string = "${mark}";`,
    ],
    structs: structLayouts(),
    worker: [`export const WORKER_SOURCE: string = ${JSON.stringify(worker.outputFiles[0].text)};`],
  };
  rmSync(OUTPUT, { recursive: true, force: true });
  mkdirSync(OUTPUT, { recursive: true });
  for (const [name, lines] of Object.entries(modules)) writeFileSync(`${OUTPUT}/${name}.ts`, `${lines.join("\n")}\n`);
  return { parts, mark };
}
