/** Checks a two-level capture against a design, edge by edge. */
import { median, tabulate } from "../../math/vector.js";
import type { EdgeLoop } from "../../signal/waveform.js";
import { formatQuantity } from "../../support/quantity.js";
import type { Gap } from "../timing.js";
import { bestGuess, type ScoredGuess, type SeenEdges } from "./best-guess.js";
import { type ClockFit, fitClock } from "./clock-fit.js";
import { follow, type Pairing } from "./follow.js";
import { type ExpectedOutput, patternOf, tickOf, writeEndTest } from "./pattern.js";
import { CLOCK_TOLERANCE_PPM, NO_SIGNAL, type Verdict, verdict, wrongRateText } from "./verdict.js";

export interface EdgeComparison {
  readonly verdict: Verdict;
  /** Present when the table was recognised. */
  readonly aligned?: {
    readonly bitRateHz: number;
    readonly jitterS: number;
    readonly mismatchS: number;
    readonly gaps: readonly Gap[];
    /** Whole passes of the table as they were captured, with their pauses taken out. */
    readonly passes: readonly EdgeLoop[];
  };
}

const LEAST_EDGES = 16;
const MOST_SEARCHES = 40;
const MOST_PASSES = 16;
/** A pin that idles at a level of its own adds a pulse to a pause, or moves the edge at its side. */
const EDGES_AT_A_PAUSE = 3;

/** Sorts the upsets into pauses and wrong edges. */
function readUpsets(
  { trace }: SeenEdges,
  { pauseTicks }: ExpectedOutput,
  { pattern, slackS }: ScoredGuess,
  { upsets, partners }: Pairing,
  { tickS }: ClockFit,
): { gaps: Gap[]; unplanned: number; wrongEdges: number } {
  const { edgesS, windowS } = trace;
  const endsWrite = pauseTicks === null ? () => false : writeEndTest(pattern, pauseTicks);
  const gaps: Gap[] = [];
  let [unplanned, wrongEdges] = [0, 0];
  for (const { edge, due, extra, missing, delayS } of upsets) {
    if (delayS === null) {
      // A pause at either end of the capture leaves too few edges beyond it to place.
      const isAtEnd = edge === 0 || edge + extra === partners.length;
      const waits = tabulate(Math.min(extra + 1, 9), (k) => edgesS[edge + k] - edgesS[edge + k - 1] || 0);
      const isPause = waits.some(
        (waitS, k) => waitS > 1.2 * tickS * longestRun(pattern.ticks) || (edge === 0 && k === 0 && extra <= 2),
      );
      if (!(isAtEnd && extra <= 8 && (isPause || (pauseTicks !== null && extra <= EDGES_AT_A_PAUSE))))
        wrongEdges += Math.max(1, extra);
    } else if (delayS > 0) {
      const waits = tabulate(extra + 1, (k) => edgesS[edge + k] - edgesS[edge + k - 1]);
      gaps.push({ atS: edgesS[edge - 1 + waits.indexOf(Math.max(...waits))], lengthS: delayS });
      if (!endsWrite(tickOf(pattern, due - 1) - 1, tickOf(pattern, due + missing) + 1)) unplanned++;
      wrongEdges += Math.max(0, extra - EDGES_AT_A_PAUSE, missing - EDGES_AT_A_PAUSE);
    } else {
      // A pulse shorter than the capture's sample interval may not show.
      const runsS = tabulate(
        Math.max(0, missing - 1),
        (k) => tickS * (tickOf(pattern, due + k + 1) - tickOf(pattern, due + k)),
      );
      const unseen = 2 * runsS.filter((runS) => runS < windowS + slackS / 4).length;
      wrongEdges += Math.max(extra, missing - unseen, delayS < 0 ? 1 : 0);
    }
  }
  return { gaps, unplanned, wrongEdges };
}

function longestRun(ticks: Float64Array): number {
  return ticks.reduce((longest, tick, i) => Math.max(longest, i > 0 ? tick - ticks[i - 1] : 0), 0);
}

/** Edges that kept in step, but lie too far from the clock. A slow wander of the clock is taken out first. */
function strayEdges({ trace }: SeenEdges, { errorsS, tickS }: ClockFit): number {
  const errors = errorsS.filter((errorS) => !Number.isNaN(errorS));
  for (let from = 0; from < errors.length; from += 1024) {
    const block = errors.subarray(from, errors.length - from < 2048 ? errors.length : from + 1024);
    const driftS = block.reduce((total, errorS) => total + errorS, 0) / block.length;
    for (let i = 0; i < block.length; i++) block[i] = Math.abs(block[i] - driftS);
  }
  // Jitter is a small part of a tick. Another table moves edges by whole ticks, or not at all.
  const spreadS = 1.48 * median(errors.subarray(0, 1e5));
  const jitterS = Math.max(
    trace.noiseS,
    spreadS < 0.3 * tickS ? Math.sqrt(Math.max(0, spreadS ** 2 - 0.14 * trace.windowS ** 2)) : 0,
  );
  const limitS = Math.max(0.5 * tickS, 0.65 * trace.windowS + 0.2 * tickS + 6 * jitterS);
  return errors.reduce((count, errorS) => count + Number(errorS > limitS), 0);
}

/** Each run of partners that spans the whole table, as a loop with the errors that were captured. */
function wholePasses(
  { pattern, inverted }: ScoredGuess,
  { partners, upsets }: Pairing,
  { errorsS, tickS, mismatchS }: ClockFit,
): EdgeLoop[] {
  const { ticks, lengthTicks, firstRises } = pattern;
  const restarts = new Set(upsets.filter(({ delayS }) => delayS === null).map(({ edge, extra }) => edge + extra));
  const passes: EdgeLoop[] = [];
  const lateS = (index: number): number => ((index % 2 === 0) === (firstRises !== inverted) ? 0.5 : -0.5) * mismatchS;
  for (let i = 0, first = -1; i < partners.length && passes.length < MOST_PASSES; i++) {
    if (partners[i] < 0) continue;
    if (first < 0 || restarts.has(i)) first = i;
    // The edge at a table's seam is implied, and need not be in a capture of one burst.
    if (partners[i] - partners[first] < ticks.length - (i === partners.length - 1 ? 1 + EDGES_AT_A_PAUSE : 1)) continue;
    const timesS = ticks.map((tick, index) => tick * tickS + lateS(index));
    for (let k = first; k <= i; k++) {
      if (partners[k] >= 0 && partners[k] - partners[first] < ticks.length)
        timesS[partners[k] % ticks.length] += errorsS[k];
    }
    passes.push({ periodS: lengthTicks * tickS, firstRises, timesS });
    first = -1;
  }
  return passes;
}

function unrecognised({ trace }: SeenEdges, { waveform }: ExpectedOutput, wrongEdges: number): Verdict {
  const { edges, tickRateHz } = waveform;
  const runs = tabulate(Math.max(0, edges.length - 1), (i) => edges[i + 1] - edges[i]).sort();
  const shortS = runs[Math.floor(runs.length / 20)] / tickRateHz;
  if (trace.windowS > shortS) {
    return verdict(
      "undecided",
      `The capture is too slow to show the design's pulses of ${formatQuantity(shortS, "s")}. Sample at ${formatQuantity(4 / shortS, "S/s", 2)} or more.`,
    );
  }
  const explanation =
    "The edges are those of another table. Flash this design again, or give --against the folder that was flashed.";
  return verdict("another-table", explanation, { wrongEdges, comparedEdges: trace.edgesS.length });
}

export function compareEdges(seen: SeenEdges, expected: ExpectedOutput): EdgeComparison {
  const { trace } = seen;
  const { waveform } = expected;
  const count = trace.edgesS.length;
  if (waveform.edges.length === 0) {
    return {
      verdict: count === 0 ? verdict(null, "The pin stands still, as designed.") : unrecognised(seen, expected, count),
    };
  }
  if (count < 3) return { verdict: verdict("no-signal", NO_SIGNAL) };
  if (count < Math.min(LEAST_EDGES, Math.max(9, patternOf(waveform).ticks.length))) {
    return {
      verdict: verdict(
        "undecided",
        `The capture has only ${count} edges, too few to tell one table from another. Capture for longer.`,
      ),
    };
  }
  const guess = bestGuess(seen, waveform);
  if (!guess) return { verdict: unrecognised(seen, expected, count) };
  const pairing = follow(trace, guess, Infinity, MOST_SEARCHES);
  const fit = fitClock(trace, guess.pattern, pairing, guess.tickS);
  const { gaps, unplanned, wrongEdges: upsetEdges } = readUpsets(seen, expected, guess, pairing, fit);
  const wrongEdges = upsetEdges + strayEdges(seen, fit);
  // So many "pauses" are the edges of another table, wandering about this one's.
  if (wrongEdges > 0.05 * count || (wrongEdges > 0.01 * count && unplanned > 0.003 * count))
    return { verdict: unrecognised(seen, expected, wrongEdges) };

  const clockErrorPpm = 1e6 * (1 / (fit.tickS * waveform.tickRateHz) - 1);
  const judged = (...finding: [Verdict["cause"], string]): Verdict =>
    verdict(...finding, { clockErrorPpm, wrongEdges, comparedEdges: count, inverted: guess.inverted });
  const judge = (): Verdict => {
    if (guess.byteGapTicks > 0) {
      return judged(
        "byte-gaps",
        `There is a gap of ${Number(guess.byteGapTicks.toFixed(1))} bits after each byte. On the RP2040 that is SPI mode 0: use mode 1, as the generated program does.`,
      );
    }
    if (Math.abs(clockErrorPpm) > CLOCK_TOLERANCE_PPM + 4e6 * fit.relativeError)
      return judged("bit-rate", wrongRateText(waveform.tickRateHz, clockErrorPpm));
    if (unplanned > 0) {
      const longest = formatQuantity(
        gaps.reduce((most, { lengthS }) => Math.max(most, lengthS), 0),
        "s",
        3,
      );
      return judged(
        "write-gaps",
        `The table is right, but there are gaps between writes where the design has none (${unplanned}, up to ${longest}). Lower the bit rate, stop other work on the board, or use the loop player.`,
      );
    }
    if (wrongEdges > 0) {
      return judged(
        "wrong-edges",
        `${wrongEdges} of ${count} edges are wrong. Check the probe's ground lead and threshold; if the same edges are wrong in every pass, flash the design again.`,
      );
    }
    const blur =
      trace.windowS > fit.tickS
        ? ` The capture cannot show an error of less than ${formatQuantity(trace.windowS, "s", 3)}.`
        : "";
    return judged(
      null,
      `All ${count} edges are the design's${guess.inverted ? ", upside down (an inverted probe or output)" : ""}.${blur}`,
    );
  };
  const result = judge();
  const passes =
    result.matches || (result.cause === "bit-rate" && wrongEdges === 0) ? wholePasses(guess, pairing, fit) : [];
  const mismatchS = guess.inverted ? -fit.mismatchS : fit.mismatchS;
  return { verdict: result, aligned: { bitRateHz: 1 / fit.tickS, jitterS: fit.rmsS, mismatchS, gaps, passes } };
}
