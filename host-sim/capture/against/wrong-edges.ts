/** Tells wrong edges from what a pause, jitter or slow sampling does to right ones. */
import { median, tabulate } from "../../math/vector.js";
import type { Gap } from "../timing.js";
import type { ScoredGuess, SeenEdges } from "./best-guess.js";
import type { ClockFit } from "./clock-fit.js";
import type { Pairing } from "./follow.js";
import { type ExpectedOutput, idleTicks, tickOf, writeEndTest } from "./pattern.js";

/** A pin that idles at a level of its own adds a pulse to a pause, or moves the edge at its side. */
export const EDGES_AT_A_PAUSE = 3;

/** Sorts the upsets into pauses and wrong edges. */
export function readUpsets(
  { trace }: SeenEdges,
  { pauseTicks }: ExpectedOutput,
  { pattern, slackS }: ScoredGuess,
  { upsets, partners }: Pairing,
  { tickS }: ClockFit,
): { gaps: Gap[]; unplanned: number; wrongEdges: number } {
  const { edgesS, windowS } = trace;
  const endsWrite = pauseTicks === null ? () => false : writeEndTest(pattern, pauseTicks);
  const gaps: Gap[] = [];
  const longestS = tickS * idleTicks(pattern);
  // A pulse shorter than the capture's sample interval may not show. A list on the design's own clock shows them all.
  const visibleS = Math.abs(windowS / tickS - 1) < 1e-3 ? 0 : windowS + slackS / 4;
  let [unplanned, wrongEdges] = [0, 0];
  for (const { edge, due, extra, missing, delayS } of upsets) {
    if (delayS === null) {
      // A pause at either end of the capture leaves too few edges beyond it to place.
      const isAtEnd = edge === 0 || edge + extra === partners.length;
      const waits = tabulate(Math.min(extra + 1, 9), (k) => edgesS[edge + k] - edgesS[edge + k - 1] || 0);
      const isPause = waits.some((waitS) => waitS > longestS);
      if (!(isAtEnd && extra <= 8 && (isPause || (pauseTicks !== null && extra <= EDGES_AT_A_PAUSE + 2))))
        wrongEdges += Math.max(1, extra);
    } else if (delayS > 0) {
      const waits = tabulate(extra + 1, (k) => edgesS[edge + k] - edgesS[edge + k - 1]);
      gaps.push({ atS: edgesS[edge - 1 + waits.indexOf(Math.max(...waits))], lengthS: delayS });
      if (!endsWrite(tickOf(pattern, due - 1) - 1, tickOf(pattern, due + missing) + 1)) unplanned++;
      wrongEdges += Math.max(0, extra - EDGES_AT_A_PAUSE, missing - EDGES_AT_A_PAUSE);
    } else {
      const runsS = tabulate(
        Math.max(0, missing - 1),
        (k) => tickS * (tickOf(pattern, due + k + 1) - tickOf(pattern, due + k)),
      );
      const unseen = 2 * runsS.filter((runS) => runS < visibleS).length;
      wrongEdges += Math.max(extra, missing - unseen, delayS < 0 ? 1 : 0);
    }
  }
  return { gaps, unplanned, wrongEdges };
}

/** An edge into or out of the idle level can fall near one of the table's by chance, so none beside a pause is timed. */
export function unpairBesidePauses({ partners, upsets }: Pairing): void {
  const beside = upsets.flatMap(({ edge, extra, delayS }) => (delayS ? [edge - 1, edge + extra] : []));
  for (const edge of [0, ...beside, partners.length - 1]) partners[edge] = -1;
}

/** Edges that kept in step, but lie too far from the clock. A slow wander of the clock is taken out first. */
export function strayEdges({ trace }: SeenEdges, { errorsS, tickS }: ClockFit): number {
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
