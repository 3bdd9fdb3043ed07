// Help that fits a screen, for the commands with many flags.
import { type Command, Help, Option } from "commander";

export interface ShortHelp {
  /** The flags to list, by long name. A text replaces the flag's own, where that is too long for one line. */
  flags: Record<string, string | undefined>;
  /** Each without the leading `blockfit COMMAND`. */
  examples: string[];
  /** A last line, which says where else to look. */
  more?: string;
}

export const GRAPH_FLAGS = {
  "--source": "the column of each edge's first end (default: detected)",
  "--target": "the column of its second end (default: detected)",
  "--weight": "the column of edge weights (default: detected)",
  "--directed": "use the edges' directions",
  "--two-mode": "edges join two kinds of node, as people to events",
};

/** Makes `--help` list only these flags, and adds `--help-all` for the rest. */
export function addShortHelp(command: Command, { flags, examples, more }: ShortHelp): Command {
  const name = `blockfit ${command.name()}`;
  const listed = (): Option[] =>
    Object.entries(flags).flatMap(([long, text]) =>
      command.options
        .filter((option) => option.long === long)
        .map((option) => new Option(option.flags, text ?? option.description)),
    );
  const pointers = [`For every flag: ${name} --help-all`, more].filter(Boolean).join("\n");
  let all = false;
  return command
    .addOption(new Option("--help-all", "list every flag").helpGroup("Options:"))
    .on("option:help-all", () => {
      all = true;
      command.help();
    })
    .configureHelp({
      // The list is cut only while it is printed, since the suggestions for a misspelt flag come from it too.
      formatHelp(_, helper) {
        if (!all) helper.visibleOptions = listed;
        return Help.prototype.formatHelp.call(helper, command, helper);
      },
    })
    .addHelpText("after", () =>
      ["\nExamples:", ...examples.map((example) => `  ${name} ${example}`), ...(all ? [] : ["", pointers])].join("\n"),
    );
}
