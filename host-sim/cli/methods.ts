import type { Command } from "commander";
import { PIN_METHODS } from "../pin/methods/methods.js";
import { PUBLISHED_METHODS } from "../reproduce/methods.js";
import { examples } from "./options.js";
import { type CommonFlags, columns, printResult } from "./output.js";

export function register(command: Command): void {
  command.action((flags: CommonFlags) => {
    const json = [
      ...PIN_METHODS.map(({ name, summary }) => ({ name, kind: "make", summary, usedBy: "make --method" })),
      ...PUBLISHED_METHODS.map(({ name, summary, usedBy }) => ({ name, kind: "published", summary, usedBy })),
    ];
    printResult(flags, json, () => [
      "For `pinwave make --method` (auto, the default, compares them):",
      ...columns(
        PIN_METHODS.map(({ name, summary }) => [name, summary]),
        "  ",
      ),
      "",
      "Published methods, for `pinwave reproduce`, and where each is used:",
      ...columns(
        PUBLISHED_METHODS.map(({ name, summary, usedBy }) => [name, `${summary} (${usedBy})`]),
        "  ",
      ),
    ]);
  });
  examples(command, "methods");
}
