/** A judge of pin.vcd that shares no code with pinwave. */
import { readFileSync } from "node:fs";

export function readPinVcd(path: string) {
  const [header, body] = readFileSync(path, "utf8").split("$enddefinitions $end");
  const changes: { ps: number; high: boolean }[] = [];
  let ps = 0;
  for (const word of body.trim().split(/\s+/)) {
    if (word.startsWith("#")) ps = Number(word.slice(1));
    else changes.push({ ps, high: word[0] === "1" });
  }
  return { header, changes, periodPs: ps };
}

/** The level in the middle of each bit. */
export function vcdBits(path: string, bitRateHz: number) {
  const { changes, periodPs } = readPinVcd(path);
  let at = 0;
  return Array.from({ length: Math.round(periodPs * 1e-12 * bitRateHz) }, (_, n) => {
    while (changes[at + 1]?.ps <= ((n + 0.5) * 1e12) / bitRateHz) at++;
    return Number(changes[at].high);
  });
}

/** SINAD and tone amplitudes of the closed loop, by the defining sum, with rising edges `latePs` late. */
export function judgeVcd(path: string, tonesHz: number[], bandHz: number, latePs = 1000) {
  const { changes, periodPs } = readPinVcd(path);
  const edges = changes.filter((change, i) => change.high !== changes.at(i - 1)?.high);
  const amplitude = (k: number) => {
    let [re, im] = [0, 0];
    for (const { ps, high } of edges) {
      const angle = (2 * Math.PI * k * (ps + (high ? latePs : 0))) / periodPs;
      re += high ? Math.cos(angle) : -Math.cos(angle);
      im += high ? Math.sin(angle) : -Math.sin(angle);
    }
    return (2 * Math.hypot(re, im)) / (Math.PI * k);
  };
  const wanted = tonesHz.map((hz) => Math.round(hz * periodPs * 1e-12));
  let noise = 0;
  for (let k = 1; k <= bandHz * periodPs * 1e-12 + 1e-6; k++) if (!wanted.includes(k)) noise += amplitude(k) ** 2;
  const amplitudes = wanted.map(amplitude);
  return {
    sinadDb: 10 * Math.log10(amplitudes.reduce((total, value) => total + value ** 2, 0) / noise),
    amplitudes,
    trueHz: wanted.map((k) => k / (periodPs * 1e-12)),
  };
}
