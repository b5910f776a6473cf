/** `make sine:1k --player loop` must reach 120 dB within 20 s. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { make } from "../host-sim/jobs/make/make.js";

const [LEAST_DB, MOST_S] = [120, 20];

const folder = mkdtempSync(join(tmpdir(), "pinwave-bench-"));
try {
  const before = process.cpuUsage();
  const { design } = await make("sine:1k", join(folder, "out"), { player: "loop" });
  const { user, system } = process.cpuUsage(before);
  const [seconds, sinadDb] = [(user + system) / 1e6, design.prediction.sinadDb ?? 0];
  console.log(
    `${sinadDb.toFixed(1)} dB in ${seconds.toFixed(1)} s of CPU: ${(seconds / MOST_S).toFixed(2)} of the time allowed.`,
  );
  if (sinadDb < LEAST_DB || seconds > MOST_S) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
