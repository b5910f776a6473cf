/** The library's fifth-order simulation against the same loop in C: at least 0.8 of its speed, with the same bits. */
import { simulateModulator } from "../host-sim/modulator/simulate.js";
import { runCrfbBaseline } from "./crfb-baseline.js";

const TARGET = 0.8;
/** Many short passes, of which the fastest counts on both sides: some are sure to run undisturbed. */
const SAMPLES = 1 << 21;
const PASSES = 50;

const baseline = runCrfbBaseline(SAMPLES, PASSES);
let bestS = Infinity;
let sameBits = true;
for (let pass = 0; pass < PASSES; pass++) {
  const start = process.cpuUsage();
  const { codes } = simulateModulator(baseline.modulator, baseline.input);
  const { user, system } = process.cpuUsage(start);
  bestS = Math.min(bestS, (user + system) / 1e6);
  sameBits &&= Buffer.compare(codes as Uint8Array, baseline.bits) === 0;
}
const bitsPerSecond = SAMPLES / bestS;
const ratio = bitsPerSecond / baseline.bitsPerSecond;
console.log(`gcc -O2 CRFB loop   ${(baseline.bitsPerSecond / 1e6).toFixed(0)} Mbit/s`);
console.log(`simulateModulator   ${(bitsPerSecond / 1e6).toFixed(0)} Mbit/s`);
console.log(`ratio ${ratio.toFixed(2)} (target ${TARGET}), ${sameBits ? "same bits" : "DIFFERENT BITS"}`);
process.exitCode = ratio >= TARGET && sameBits ? 0 : 1;
