// Lists the methods that index.ts exports, as they are and as blockfit/worker offers them.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";

export function listMethods() {
  const lines = [...readFileSync("src/index.ts", "utf8").matchAll(/^export \{([^}]*)\} from "\.(.*\/methods)\.js";/gm)];
  const offloaded = lines.flatMap(([, names, path]) => {
    const source = readFileSync(`src${path}.ts`, "utf8");
    return names.match(/\w+/g).map((name) => {
      const takesGraph = new RegExp(`graphMethod\\(\\s*"${name}"`).test(source);
      return `/** \`${name}\`, in a worker. */\nexport const ${name} = /* @__PURE__ */ offloaded("${name}", ${takesGraph});\n`;
    });
  });
  for (const folder of ["src/generated", "src/offload/generated"]) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
  }
  writeFileSync(
    "src/generated/methods.ts",
    lines.map(([, names, path]) => `export {${names}} from "..${path}.js";\n`).join(""),
  );
  // An object, because a bundler cannot drop a module's namespace, nor then any method.
  const imports = lines.map(([, names, path]) => `import {${names}} from "..${path}.js";\n`).join("");
  writeFileSync("src/generated/by-name.ts", `${imports}export const methods = {${lines.map(([, names]) => names)}};\n`);
  writeFileSync(
    "src/offload/generated/offloaded.ts",
    `import { offloaded } from "../offload.js";\n${offloaded.join("")}`,
  );
}
