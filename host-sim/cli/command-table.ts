import type { Command } from "commander";

/** A command whose file is loaded only when it is asked for, which keeps start-up short. */
export interface CommandEntry {
  readonly name: string;
  readonly summary: string;
  /** `register` adds the arguments, flags, examples and action. `words` are those after the command's name. */
  load(): Promise<{ register(command: Command, words: readonly string[]): void | Promise<void> }>;
}

/** Lists every entry under `parent`, and loads the one that `words` name. */
export async function addCommands(
  parent: Command,
  entries: readonly CommandEntry[],
  words: readonly string[],
): Promise<void> {
  const [name, ...rest] = words.filter((word, i) => !(i === 0 && word === "help"));
  for (const entry of entries) {
    const command = parent.command(entry.name).description(entry.summary);
    if (entry.name !== name) continue;
    await (await entry.load()).register(command, rest);
    if (command.commands.length === 0) command.option("--json", "print one JSON value on stdout and nothing else");
  }
}
