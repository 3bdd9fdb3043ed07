// The package holds src/ once and its source maps point there, since up to three builds would each embed a copy.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";

const MAP_COMMENT = /^\/\/# sourceMappingURL=.*\n?/m;
/** Bundlers warn about a source that is neither embedded nor on disk. */
const PLACEHOLDER = "// This bundled library's source is not in the package.\n";

/** Some libraries' own maps name files outside their folder, which would pass for files of src/. */
export const withoutLibraryMaps = {
  name: "without-library-maps",
  setup: ({ onLoad }) =>
    onLoad({ filter: /node_modules.*\.[cm]?js$/, namespace: "file" }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(MAP_COMMENT, ""),
    })),
};

/** Removes the maps that never lead to src/, and marks bundled libraries as absent in the rest. */
export function trimSourceMaps() {
  for (const name of readdirSync("dist", { recursive: true }).filter((file) => file.endsWith(".js.map"))) {
    const path = `dist/${name}`;
    const map = JSON.parse(readFileSync(path, "utf8"));
    const sourcesContent = map.sources.map((source) => (/^(\.\.\/)+src\//.test(source) ? null : PLACEHOLDER));
    if (sourcesContent.includes(null)) {
      writeFileSync(path, JSON.stringify({ ...map, sourcesContent }));
    } else {
      const script = path.replace(/\.map$/, "");
      writeFileSync(script, readFileSync(script, "utf8").replace(MAP_COMMENT, ""));
      rmSync(path);
    }
  }
}
