import { Command } from "commander";
import { addCommands } from "../../host-sim/cli/command-table.js";
import { COMMANDS } from "../../host-sim/cli/commands.js";

async function flagsOf(...words: string[]): Promise<[string, string[]][]> {
  let command = new Command();
  await addCommands(command, COMMANDS, words);
  for (const word of words) command = command.commands.find((child) => child.name() === word);
  if (command.commands.length === 0)
    return [[`pinwave ${words.join(" ")}`, command.options.map((option) => option.long)]];
  return (await Promise.all(command.commands.map((child) => flagsOf(...words, child.name())))).flat();
}

/** Every export and flag that there is now. */
export async function currentSurface(): Promise<Record<string, string[]>> {
  return {
    pinwave: Object.keys(await import("../../host-sim/index.js")),
    "pinwave/src": Object.keys(await import("../../src/index.js")),
    ...Object.fromEntries(await flagsOf()),
  };
}
