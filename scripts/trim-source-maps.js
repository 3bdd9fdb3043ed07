// The package holds src/ once and its source maps point there, since up to three builds would each embed a copy.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";

/** Bundlers warn about a source that is neither embedded nor on disk. */
const PLACEHOLDER = "// This bundled library's source is not in the package.\n";

/** Removes the maps that lead only to bundled libraries, and marks those libraries as absent in the rest. */
export function trimSourceMaps() {
  for (const name of readdirSync("dist", { recursive: true }).filter((file) => file.endsWith(".js.map"))) {
    const path = `dist/${name}`;
    const map = JSON.parse(readFileSync(path, "utf8"));
    const sourcesContent = map.sources.map((source) => (source.includes("node_modules/") ? PLACEHOLDER : null));
    if (sourcesContent.includes(null)) {
      writeFileSync(path, JSON.stringify({ ...map, sourcesContent }));
    } else {
      const script = path.replace(/\.map$/, "");
      writeFileSync(script, readFileSync(script, "utf8").replace(/^\/\/# sourceMappingURL=.*\n$/m, ""));
      rmSync(path);
    }
  }
}
