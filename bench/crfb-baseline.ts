/** Compiles and runs crfb-baseline.c, so that a benchmark can state its speed as a ratio measured in the same run. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Modulator } from "../host-sim/modulator/modulator.js";
import { realiseNtf } from "../host-sim/modulator/realisation.js";
import { designClassic } from "../host-sim/modulator/synthesis.js";
import { sampleTones, sine } from "../host-sim/signal/signal.js";

export interface Baseline {
  readonly modulator: Modulator;
  readonly input: Float64Array;
  readonly bits: Uint8Array;
  /** By CPU time, in the fastest pass. */
  readonly bitsPerSecond: number;
}

/** Codes a 997 Hz tone at level 0.5 and the DSD64 rate with `gcc -O2`. */
export function runCrfbBaseline(count: number = 1 << 23, passes: number = 5): Baseline {
  const modulator = designClassic({ order: 5, osr: 64 });
  const { a, g } = realiseNtf(modulator.ntf, "CRFB");
  const input = sampleTones(sine(997, 0.5), 2_822_400, count);
  const folder = mkdtempSync(join(tmpdir(), "pinwave-bench-"));
  try {
    const program = join(folder, "crfb-baseline");
    const source = fileURLToPath(new URL("crfb-baseline.c", import.meta.url));
    // A fused multiply-add rounds once where JavaScript rounds twice, and the bits would part.
    execFileSync("gcc", ["-O2", "-ffp-contract=off", "-o", program, source]);
    const reply = execFileSync(program, [String(count), String(passes)], {
      input: Buffer.concat([Float64Array.from([...a, ...g]), input].map((values) => new Uint8Array(values.buffer))),
      maxBuffer: count + 1024,
    });
    return { modulator, input, bits: reply.subarray(8), bitsPerSecond: count / reply.readDoubleLE(0) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
