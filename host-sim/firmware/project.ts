/** The `program/` folder: a DeviceScript project that builds by itself. */
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { MARK } from "../support/files.js";
import type { FileTree } from "../support/folder.js";
import { packagePath } from "../support/package-root.js";
import { compileProject, deviceScriptVersion, ENTRY } from "./devicescript.js";

export const PROGRAM_FOLDER = "program";
const BYTES_A_LINE = 48;

/** A read-only buffer in flash, as DeviceScript source. */
export function hexLiteral(bytes: Uint8Array): string {
  const lines =
    Buffer.from(bytes)
      .toString("hex")
      .match(new RegExp(`.{1,${2 * BYTES_A_LINE}}`, "g")) ?? [];
  return `hex\`\n${lines.map((line) => `    ${line}\n`).join("")}  \``;
}

/** `sources`, with every file of pinwave's own src/ and devs/ that they need, at the same paths. */
export function withBoardModules(sources: Record<string, string>): Record<string, string> {
  const all = { ...sources };
  const queue = Object.keys(all);
  for (const path of queue) {
    for (const [, specifier] of all[path].matchAll(/(?:from|import) "(\.[^"]+)\.js"/g)) {
      const needed = posix.join(posix.dirname(path), `${specifier}.ts`);
      if (needed in all) continue;
      all[needed] = readFileSync(packagePath(needed), "utf8");
      queue.push(needed);
    }
  }
  return all;
}

const json = (value: object): string => `${JSON.stringify({ formatVersion: 1, ...value }, null, 2)}\n`;

/** The whole project around `sources`, which must hold src/main.ts, with its bytecode from the real compiler. */
export async function programFiles(sources: Record<string, string>): Promise<FileTree> {
  const project: FileTree = {
    ...withBoardModules(sources),
    "devsconfig.json": json({}),
    "package.json": json({
      generator: MARK,
      name: "pinwave-program",
      version: "1.0.0",
      private: true,
      scripts: { build: `devs build ${ENTRY}` },
      devDependencies: { "@devicescript/cli": deviceScriptVersion() },
    }),
  };
  project["bytecode.devs"] = await compileProject(project);
  return Object.fromEntries(Object.entries(project).map(([path, content]) => [`${PROGRAM_FOLDER}/${path}`, content]));
}
