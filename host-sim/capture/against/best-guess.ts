/** Tries the design as it is, at other bit rates, with gaps after its bytes and upside down, and keeps what fits best. */
import { median, tabulate } from "../../math/vector.js";
import type { Waveform } from "../../signal/waveform.js";
import type { BitClock } from "../bit-clock.js";
import type { PulseTiming } from "../timing.js";
import type { TimedEdges } from "../two-level.js";
import { fitClock } from "./clock-fit.js";
import { follow, type Guess, locate } from "./follow.js";
import { type Pattern, patternOf, tickOf, withByteGaps } from "./pattern.js";

export interface ScoredGuess extends Guess {
  readonly byteGapTicks: number;
}

export interface SeenEdges {
  readonly trace: TimedEdges;
  readonly timing: PulseTiming;
  readonly clock: BitClock | null;
}

const TRIED_EDGES = 2000;

/** Most of a tick, or what sampling and noise can do to an edge and to the mean of its neighbours. */
function slackFor({ trace, clock }: SeenEdges, tickS: number): number {
  const isOnClock = clock !== null && Math.abs(clock.rateHz * tickS - 1) < 0.01;
  const jitterS = isOnClock ? Math.sqrt(Math.max(0, clock.jitterS ** 2 - trace.windowS ** 2 / 12)) : 0;
  return Math.max(0.7 * tickS, 0.9 * trace.windowS + 0.25 * tickS + 6 * Math.max(trace.noiseS, jitterS));
}

/** The tick that the runs after a located edge point to, which mends a rate that is a percent or two out. */
function sharpenedTickS({ edgesS }: TimedEdges, { pattern, tickS }: Guess, index: number): number {
  const count = Math.min(400, edgesS.length - 1);
  const span = Math.min(40, 2 * Math.floor(count / 4));
  const ratios = tabulate(
    count - span + 1,
    (i) => (edgesS[i + span] - edgesS[i]) / (tickOf(pattern, index + i + span) - tickOf(pattern, index + i)),
  );
  return Math.abs(median(ratios) / tickS - 1) < 0.05 ? median(ratios) : tickS;
}

/** The share of the first edges that do not follow, plus a little for how loosely the rest do. */
function tried(seen: SeenEdges, rough: ScoredGuess): { guess: ScoredGuess; cost: number } {
  const { trace } = seen;
  const start = locate(trace, 0, rough);
  const ticks = new Set([rough.tickS, start ? sharpenedTickS(trace, rough, start.index) : rough.tickS]);
  const results = [...ticks].map((tickS) => {
    const pairing = follow(trace, { ...rough, tickS }, TRIED_EDGES, 4);
    const fit = fitClock(trace, rough.pattern, pairing, tickS);
    const count = pairing.partners.length;
    const cost =
      fit.paired < 8 ? 2 : (count - fit.paired + 2 * pairing.upsets.length) / count + (0.2 * fit.rmsS) / rough.slackS;
    return { guess: { ...rough, tickS: fit.paired < 8 ? tickS : fit.tickS }, cost };
  });
  return results.reduce((a, b) => (b.cost < a.cost ? b : a));
}

/** Null if nothing fits. */
export function bestGuess(seen: SeenEdges, waveform: Waveform): ScoredGuess | null {
  const pattern = patternOf(waveform);
  const designTickS = 1 / waveform.tickRateHz;
  const slowdown = pattern.ticks.length / (pattern.lengthTicks * designTickS) / seen.timing.edgesPerSecond;
  const guesses = (played: Pattern, tickS: number, byteGapTicks: number): ScoredGuess[] =>
    [false, true].map((inverted) => ({
      pattern: played,
      tickS,
      inverted,
      byteGapTicks,
      slackS: slackFor(seen, tickS),
    }));
  let best: { guess: ScoredGuess | null; cost: number } = { guess: null, cost: 0.6 };
  // A later guess must be clearly better: half a period on, a sine's table is nearly its own inverse.
  const consider = (guess: ScoredGuess): void => {
    const result = tried(seen, guess);
    if (result.cost < 0.9 * best.cost - 1e-3) best = result;
  };
  guesses(pattern, designTickS, 0).forEach(consider);
  if (best.guess && best.cost < 0.1 && Math.abs(best.guess.tickS / designTickS - 1) < 1e-3) return best.guess;

  const otherTicksS = [slowdown * designTickS, ...(seen.clock ? [1 / seen.clock.rateHz] : [])];
  // Stretched far enough, a few pulses of any carrier fit.
  const isPlausible = (tickS: number): boolean => Math.abs(Math.log2(tickS / designTickS)) < 4.5;
  for (const tickS of otherTicksS.filter(isPlausible)) guesses(pattern, tickS, 0).forEach(consider);
  const gapTicks = 8 * (slowdown - 1);
  for (const gap of new Set([Math.round(2 * gapTicks) / 2, Math.round(gapTicks), gapTicks])) {
    if (gap >= 0.25) guesses(withByteGaps(pattern, gap), designTickS, gap).forEach(consider);
  }
  return best.guess;
}
