import type { Command } from "commander";
import { InputError } from "../support/errors.js";

/** Throws if the user typed any of `flags`, which have no effect in `situation`, such as "with --method lp". */
export function refuseFlags(command: Command, flags: readonly string[], situation: string): void {
  const typed = command.options.find(
    (option) => flags.includes(option.long ?? "") && command.getOptionValueSource(option.attributeName()) === "cli",
  );
  if (typed) throw new InputError(`${typed.long} does not apply ${situation}. Leave it out.`);
}
