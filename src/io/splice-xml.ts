// The user's own GraphML or GEXF with node columns added, so that all else in it stays as it was.
import type { Markup } from "../graph/original.js";
import { type Column, escapeXml as xml } from "./write-columns.js";

type Edit = [from: number, to: number, text: string];

function attributesOf(
  format: Markup["format"],
  prefix: string,
  columns: readonly Column[],
  keys: readonly string[],
): string {
  if (format === "graphml")
    return columns
      .map(
        ({ name, type }, i) =>
          `<${prefix}key id="${keys[i]}" for="node" attr.name="${xml(name)}" attr.type="${type}"/>\n`,
      )
      .join("");
  const declared = columns.map(
    ({ name, type }, i) => `<${prefix}attribute id="${keys[i]}" title="${xml(name)}" type="${type}"/>`,
  );
  return `<${prefix}attributes class="node" mode="static">${declared.join("")}</${prefix}attributes>\n`;
}

/** `columns` are those that the file lacks. `renamed` gives new names for its own that they would clash with. */
export function* spliceXml(
  markup: Markup,
  columns: readonly Column[],
  renamed: ReadonlyMap<string, string>,
): Generator<string> {
  const { format, text, prefix, declarationsAt, declarations, nodes } = markup;
  const keys = columns.map((_, i) => {
    let key = `blockfit${i}`;
    while (text.includes(`"${key}"`) || text.includes(`'${key}'`)) key += "_";
    return key;
  });
  const edits: Edit[] = [[declarationsAt, declarationsAt, attributesOf(format, prefix, columns, keys)]];
  for (const { name, from, to } of declarations) {
    const title = /(\s(?:attr\.name|title)\s*=\s*)("[^"]*"|'[^']*')/;
    if (renamed.has(name))
      edits.push([from, to, text.slice(from, to).replace(title, (_, start) => `${start}"${xml(renamed.get(name))}"`)]);
  }
  for (const { node, at, empty, wraps } of nodes) {
    const given = columns.flatMap(({ values }, i) => {
      if (values[node] === undefined) return [];
      const value = xml(values[node]);
      return format === "graphml"
        ? `<${prefix}data key="${keys[i]}">${value}</${prefix}data>`
        : `<${prefix}attvalue for="${keys[i]}" value="${value}"/>`;
    });
    const inner =
      format === "gexf" && wraps === "node"
        ? `<${prefix}attvalues>${given.join("")}</${prefix}attvalues>`
        : given.join("");
    edits.push(empty ? [at - 2, at, `>${inner}</${prefix}${wraps}>`] : [at, at, inner]);
  }
  // The text is written as UTF-8, whatever it was read as.
  const declaration = text.match(/^\s*<\?xml[^>]*>/)?.[0] ?? "";
  yield declaration.trimStart().replace(/encoding\s*=\s*("[^"]*"|'[^']*')/, 'encoding="UTF-8"');
  let copied = declaration.length;
  for (const [from, to, replacement] of edits.sort((a, b) => a[0] - b[0])) {
    yield text.slice(copied, from) + replacement;
    copied = to;
  }
  yield text.slice(copied);
}
