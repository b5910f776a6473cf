import type { Command } from "commander";
import { addCommands, type CommandEntry } from "./command-table.js";
import { examples } from "./options.js";

const KINDS: readonly CommandEntry[] = [
  { name: "ntf", summary: "a noise shaper, for make, convert and inspect", load: () => import("./design/ntf.js") },
  {
    name: "ct-loop",
    summary: "the most robust gains of a continuous-time modulator",
    load: () => import("./design/ct-loop.js"),
  },
  {
    name: "quantizer",
    summary: "a quantizer for a plant, with a guaranteed peak error",
    load: () => import("./design/quantizer.js"),
  },
  { name: "beta", summary: "a beta or negative-beta encoder", load: () => import("./design/beta.js") },
  { name: "cbadc", summary: "a control-bounded converter and its estimator", load: () => import("./design/cbadc.js") },
];

export async function register(command: Command, words: readonly string[]): Promise<void> {
  examples(command, "design ntf --method classic --order 5 --osr 32", "design ntf --help");
  await addCommands(command, KINDS, words);
}
