import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

const built = fileURLToPath(new URL("../../bin/pinwave.js", import.meta.url));
const source = fileURLToPath(new URL("../../host-sim/cli/main.ts", import.meta.url));
const loader = new URL("../../node_modules/tsx/dist/loader.mjs", import.meta.url).href;

/** Node's arguments for the command: the built one, or the sources when PINWAVE_FROM_SOURCE is set. */
export const commandArguments = process.env.PINWAVE_FROM_SOURCE ? ["--import", loader, source] : [built];

/** Runs the real command in a child process. */
export function pinwave(args: string[], options: { cwd?: string; input?: string | Uint8Array } = {}) {
  const run = spawnSync(process.execPath, [...commandArguments, ...args], { ...options, maxBuffer: 1 << 28 });
  const stdout = run.stdout.toString();
  return {
    status: run.status,
    stdout,
    bytes: run.stdout,
    stderr: run.stderr.toString(),
    json: () => JSON.parse(stdout),
  };
}

/** A folder, with a space in its name, that goes when the test file ends. Call it at the top level of the file. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "pinwave test-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
