// Writes docs/api.md from the built declarations and the methods' descriptions. With --check, fails if it is out of date.
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "@babel/parser";
import * as blockfit from "blockfit";

const PAGE = "docs/api.md";
/** blockfit/worker repeats the methods. */
const ENTRIES = {
  blockfit: "index",
  "blockfit/node": "node",
  "blockfit/io": "io",
  "blockfit/report": "report",
  "blockfit/graphology": "graphology",
  "blockfit/bullmq": "bullmq",
};
const DESCRIPTIONS = new Map(Object.entries(blockfit).map(([name, value]) => [name, value.description]));
const LONGEST_TYPE = 180;

const oneLine = (text) => text.replace(/\s+/g, " ").trim();

/** A declaration's comment: its text on one line, its papers (`@see`) and its `@example`. */
function commentOf({ leadingComments }) {
  const [about, ...tags] = (leadingComments?.at(-1).value ?? "").replace(/^ *\* ?/gm, "").split(/^(?=@)/m);
  const tagged = (name) => tags.filter((tag) => tag.startsWith(name)).map((tag) => tag.slice(name.length).trim());
  return {
    about: oneLine(about.replace(/\{@link (\w+)\}/g, "`$1`")),
    papers: tagged("@see").map(oneLine),
    example: tagged("@example")[0],
  };
}

/** A file's declarations and re-exports. `text` gives a node's source on one line. */
function readDeclarations(path) {
  const source = readFileSync(path, "utf8");
  const { body } = parse(source, { sourceType: "module", plugins: [["typescript", { dts: true }]] }).program;
  const text = ({ start, end }) =>
    source
      .slice(start, end)
      .replace(/\/\*\*[\s\S]*?\*\/|import\("[^"]*"\)\.|declare /g, "")
      .replace(/\s+/g, " ")
      .replace(/;( \}|$)/g, "$1");
  return { path, body, text };
}

function exportsOf(entry) {
  const { path, body } = readDeclarations(`dist/types/${entry}.d.ts`);
  return body.flatMap(({ specifiers, source }) => {
    const file = readDeclarations(join(dirname(path), source.value.replace(/js$/, "d.ts")));
    return specifiers.map(({ local: { name } }) => {
      const statement = file.body.find(
        ({ declaration }) => (declaration?.declarations?.[0] ?? declaration)?.id.name === name,
      );
      const comment = commentOf(statement);
      if (!comment.about) throw new Error(`${name} has no doc comment.`);
      return { ...file, name, node: statement.declaration, ...comment };
    });
  });
}

const row = (cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
const table = (header, rows) => [header, header.map(() => "---"), ...rows].map(row).join("\n");
const code = (text) => `\`${text}\``;
const isType = ({ node }) => /TS(Interface|TypeAlias)/.test(node.type);
const link = (name) => `[${code(name)}](#${name.toLowerCase()})`;

/** The fence says `javascript` because test/api-examples.test.js runs these in one process; a `js` block gets its own. */
function usageOf({ name, papers, example }) {
  if (!example) throw new Error(`${name} has no @example in its doc comment.`);
  const cited = papers.length > 0 ? `${papers.length > 1 ? "Papers" : "Paper"}: ${papers.join(". ")}.` : "";
  return [`\`\`\`javascript\n${example}\n\`\`\``, cited];
}

function describeMethod(item) {
  const { name, about, node, text } = item;
  const { options, jobs } = DESCRIPTIONS.get(name);
  const [data, , result] = node.declarations[0].id.typeAnnotation.typeAnnotation.typeParameters.params.map(text);
  const rows = Object.entries(options).map(([option, { check, help, default: usual = "" }]) => [
    code(option),
    help,
    check.accepts ?? "",
    check.required ? "required" : usual,
  ]);
  const signature = `${code(`${name}(data: ${data}, options)`)} resolves to ${link(result)}.`;
  return [
    `${signature} ${about}${jobs ? " It takes an `executor`." : ""}`,
    ...usageOf(item),
    table(["Option", "Meaning", "Accepts", "Default"], rows),
  ];
}

/** A class that is extended is not exported, so its members are listed with those of the class that is. */
function inheritedBy({ path, body, node }) {
  if (!node.superClass) return [];
  const isBase = ({ local }) => local.name === node.superClass.name;
  const { source, specifiers } = body.find((statement) => statement.specifiers?.some(isBase)) ?? {};
  if (!source) return [];
  const file = readDeclarations(join(dirname(path), source.value.replace(/js$/, "d.ts")));
  const base = file.body.find(({ declaration }) => declaration?.id?.name === specifiers.find(isBase).imported.name);
  return membersOf({ ...file, node: base.declaration });
}

function membersOf({ node, text }) {
  return node.body.body
    .filter(({ accessibility }) => accessibility !== "private")
    .map((member) => {
      const whole = text(member).replace("readonly ", "");
      const comment = commentOf(member);
      const line = `- ${code(whole.length > LONGEST_TYPE ? `${whole.slice(0, LONGEST_TYPE)} …` : whole)} ${comment.about}`;
      return { ...comment, line: line.trim(), name: `${node.id.name}.${member.key?.name}`, node: member };
    });
}

function describeMembers(item) {
  const { about, node, text } = item;
  const bases = (node.extends ?? []).map(text).map(code).join(", ");
  const members = [...inheritedBy(item), ...membersOf(item)];
  const methods = members.filter(({ node }) => node.type === "TSDeclareMethod" && node.kind === "method");
  return [
    `${about}${bases && ` Extends ${bases}.`}`,
    members.map(({ line }) => line).join("\n"),
    ...methods.flatMap(usageOf),
  ];
}

function describe(item) {
  if (DESCRIPTIONS.get(item.name)) return describeMethod(item);
  if (item.node.body?.body) return [...describeMembers(item), ...(item.example ? usageOf(item) : [])];
  return [
    `${code(item.text(item.node).replace(/^(function|const|type) /, ""))}`,
    item.about,
    ...(isType(item) ? [] : usageOf(item)),
  ];
}

const seen = new Set();
const entries = Object.entries(ENTRIES).map(([title, entry]) => [
  title,
  exportsOf(entry).filter(({ path, name }) => !seen.has(path + name) && seen.add(path + name)),
]);
const all = entries.flatMap(([, items]) => items);
const isMethod = ({ name }) => Boolean(DESCRIPTIONS.get(name));
/** The tables of options say all that their interfaces do. */
const optionTypes = all
  .filter(isMethod)
  .map(({ node, text }) => text(node.declarations[0].id.typeAnnotation.typeAnnotation.typeParameters.params[1]));
const sections = [
  ["Methods", all.filter(isMethod)],
  ...entries.map(([title, items]) => [
    `Functions of ${title}`,
    items.filter((item) => !isMethod(item) && !isType(item)),
  ]),
  [
    "Types",
    all.filter((item) => isType(item) && !optionTypes.some((type) => new RegExp(`\\b${item.name}\\b`).test(type))),
  ],
];
const blocks = [
  "# API reference",
  `\`npm run docs\` writes this page from the source. Every method also takes ${link("RunOptions")}, is in \`blockfit/worker\` too, and
has its options as [flags](cli.md) in kebab case. \`blockfit/io\` shares \`formatResult\` and \`parseResult\` with \`blockfit/node\`.
In the examples, \`// =>\` shows the value of a line.`,
  ...sections.flatMap(([title, items]) => [
    `## ${title}`,
    ...items
      .toSorted((a, b) => a.name.localeCompare(b.name, "en"))
      .flatMap((item) => [`### ${item.name}`, ...describe(item)]),
  ]),
];
const page = `${blocks.filter(Boolean).join("\n\n")}\n`;
if (!process.argv.includes("--check")) writeFileSync(PAGE, page);
else if (readFileSync(PAGE, "utf8").replaceAll("\r", "") !== page)
  throw new Error(`${PAGE} is out of date. Run: npm run docs`);
