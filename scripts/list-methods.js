// Lists the methods that index.ts exports, as they are and as blockfit/worker offers them.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";

/** The tags of a method's comment, with the example importing the method from blockfit/worker. */
function workerTags(name, source) {
  const comment = source
    .slice(0, source.search(new RegExp(`export const ${name}\\b`)))
    .split("/**")
    .at(-1);
  return comment.slice(comment.indexOf(" * @")).replace(/ \* import \{ (.*) \} from "blockfit";\n/, (_, names) => {
    const others = names.split(", ").filter((other) => other !== name);
    const kept = others.length > 0 ? ` * import { ${others.join(", ")} } from "blockfit";\n` : "";
    return `${kept} * import { ${name} } from "blockfit/worker";\n`;
  });
}

export function listMethods() {
  const lines = [...readFileSync("src/index.ts", "utf8").matchAll(/^export \{([^}]*)\} from "\.(.*\/methods)\.js";/gm)];
  const offloaded = lines.flatMap(([, names, path]) => {
    const source = readFileSync(`src${path}.ts`, "utf8");
    return names.match(/\w+/g).map((name) => {
      const takesGraph = new RegExp(`graphMethod\\(\\s*"${name}"`).test(source);
      return `/**\n * \`${name}\`, in a worker.\n *\n${workerTags(name, source)}export const ${name} = /* @__PURE__ */ offloaded("${name}", ${takesGraph});\n`;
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
