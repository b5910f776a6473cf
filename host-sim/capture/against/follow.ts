/** Pairs a capture's edges with a pattern's, from an unknown start and across pauses, lost pulses and glitches. */
import { median, tabulate } from "../../math/vector.js";
import { type EdgeTrace, isHighAfter } from "../capture.js";
import { idleTicks, type Pattern, tickOf } from "./pattern.js";

/** A guess at what is being played. */
export interface Guess {
  readonly pattern: Pattern;
  readonly tickS: number;
  readonly inverted: boolean;
  /** How far an edge may lie from where its neighbours put it. */
  readonly slackS: number;
}

/** A place where the edges stopped following the pattern. */
export interface Upset {
  /** The first edge that did not fit, and the pattern's edge that was due. */
  readonly edge: number;
  readonly due: number;
  /** How many edges of the capture, and of the pattern, were passed over. */
  readonly extra: number;
  readonly missing: number;
  /** How much later the pattern went on; null if it went on somewhere else, or not at all. */
  readonly delayS: number | null;
}

export interface Pairing {
  /** For each edge of the capture, the number of its edge in the endless pattern, or -1. */
  readonly partners: Float64Array;
  readonly upsets: readonly Upset[];
}

const GLANCE = 48;
const SHORTLIST = 400;
const LONG_LOOK = 3000;
const MOST_SKIPPED = 8;

/** Compares runs, which neither a pause nor a clock error disturbs. A run that is far out costs 1. */
function misfit(
  edgesS: Float64Array,
  edge: number,
  { pattern, tickS, slackS }: Guess,
  index: number,
  runs: number,
  limit: number,
): number {
  const { ticks, lengthTicks } = pattern;
  const scale = 1 / (1.5 * slackS);
  let cost = 0;
  let at = index % ticks.length;
  for (let i = edge, end = Math.min(edge + runs, edgesS.length - 1); i < end && cost < limit; i++) {
    const next = at + 1 < ticks.length ? at + 1 : 0;
    const error =
      scale * (edgesS[i + 1] - edgesS[i] - tickS * (ticks[next] - ticks[at] + (next === 0 ? lengthTicks : 0)));
    cost += Math.min(1, error * error);
    at = next;
  }
  return cost;
}

/** The pattern's edge that best fits the capture from `edge` on, with its mean cost a run; null if none fits. */
export function locate(trace: EdgeTrace, edge: number, guess: Guess): { index: number; cost: number } | null {
  const { edgesS } = trace;
  const { ticks, firstRises } = guess.pattern;
  const runs = Math.min(GLANCE, edgesS.length - 1 - edge);
  let shortlist: { index: number; cost: number }[] = [];
  const byCost = (a: { cost: number }, b: { cost: number }): number => a.cost - b.cost;
  let limit = 0.4 * runs;
  for (
    let index = isHighAfter(trace, edge) === (firstRises !== guess.inverted) ? 0 : 1;
    index < ticks.length;
    index += 2
  ) {
    const cost = misfit(edgesS, edge, guess, index, runs, limit);
    if (cost >= limit || shortlist.push({ index, cost }) < 2 * SHORTLIST) continue;
    shortlist = shortlist.sort(byCost).slice(0, SHORTLIST);
    limit = shortlist[SHORTLIST - 1].cost;
  }
  // Neighbouring pulses of a slow tone look alike for a long while. A pause ends the look, since it may add edges.
  const idleS = guess.tickS * idleTicks(guess.pattern);
  let look = 0;
  while (look < LONG_LOOK && edgesS[edge + runs + look + 1] - edgesS[edge + runs + look] < idleS) look++;
  let [best, least]: [(typeof shortlist)[number] | null, number] = [null, Infinity];
  for (const entry of shortlist.sort(byCost)) {
    const cost = entry.cost + misfit(edgesS, edge + runs, guess, entry.index + runs, look, least);
    if (cost < least) [best, least] = [entry, cost];
  }
  return best && { index: best.index, cost: best.cost / runs };
}

/** How many edges of each side to pass over so that they fit again; null if no few will do. */
function recover(
  edgesS: Float64Array,
  edge: number,
  guess: Guess,
  due: number,
): { extra: number; missing: number } | null {
  let [best, least]: [{ extra: number; missing: number } | null, number] = [null, Infinity];
  for (let extra = 0; extra <= MOST_SKIPPED && edge + extra + 2 < edgesS.length; extra++) {
    for (let missing = extra % 2; missing <= MOST_SKIPPED; missing += 2) {
      const runs = Math.min(8, edgesS.length - 1 - edge - extra);
      const start = misfit(edgesS, edge + extra, guess, due + missing, 1, 1);
      const near = misfit(edgesS, edge + extra, guess, due + missing, runs, runs);
      if (start === 1 || near > 0.45 * runs) continue;
      const gapS =
        edgesS[edge + extra] -
        edgesS[edge - 1] -
        guess.tickS * (tickOf(guess.pattern, due + missing) - tickOf(guess.pattern, due - 1));
      // A player can fall behind but not get ahead, and keeping time is the likelier story.
      const price = 0.15 * (extra + missing) + (gapS < -1.5 * guess.slackS ? 4 : gapS > 1.5 * guess.slackS ? 1 : 0);
      const cost = price + (misfit(edgesS, edge + extra, guess, due + missing, 2 * GLANCE, Infinity) + 3 * near) / 4;
      if (cost < least) [best, least] = [{ extra, missing }, cost];
    }
  }
  return best;
}

/** Follows the pattern over the first `count` edges. It searches the whole pattern at most `searches` times. */
export function follow(trace: EdgeTrace, guess: Guess, count: number, searches: number): Pairing {
  const { edgesS } = trace;
  const { pattern, tickS, slackS } = guess;
  const partners = new Float64Array(Math.min(count, edgesS.length)).fill(-1);
  const upsets: Upset[] = [];
  /** When tick 0 was, going by a few edges that are taken to be partners. */
  const originAt = (edge: number, index: number): number =>
    median(tabulate(Math.min(5, edgesS.length - edge), (k) => edgesS[edge + k] - tickS * tickOf(pattern, index + k)));
  let [edge, due, originS, searchesLeft, lostAt] = [0, -1, 0, searches, 0];
  while (edge < partners.length) {
    if (due < 0) {
      if (searchesLeft-- <= 0 || edgesS.length - edge < 8) break;
      const found = locate(trace, edge, guess);
      // The search forgives a few runs, so go on to the first two in a row that fit.
      let skipped = 0;
      while (found && skipped < GLANCE && misfit(edgesS, edge + skipped, guess, found.index + skipped, 2, 1) >= 1)
        skipped++;
      if (!found || skipped === GLANCE) {
        edge += GLANCE / 2 + 4 * (edge - lostAt > 4 * GLANCE ? edge - lostAt : 0);
        continue;
      }
      edge += skipped;
      due = pattern.ticks.length + found.index + skipped;
      originS = originAt(edge, due);
      if (edge > 0) upsets.push({ edge: lostAt, due, extra: edge - lostAt, missing: 0, delayS: null });
      partners[edge++] = due++;
      continue;
    }
    const errorS = edgesS[edge] - originS - tickS * tickOf(pattern, due);
    if (Math.abs(errorS) <= slackS) {
      originS += errorS / 8;
      partners[edge++] = due++;
      continue;
    }
    const skip = recover(edgesS, edge, guess, due);
    if (!skip) {
      [due, lostAt] = [-1, edge];
      continue;
    }
    const delayS = originAt(edge + skip.extra, due + skip.missing) - originS;
    upsets.push({ edge, due, ...skip, delayS: Math.abs(delayS) > 0.75 * slackS ? delayS : 0 });
    originS += delayS;
    edge += skip.extra;
    due += skip.missing;
    partners[edge++] = due++;
  }
  if (due < 0) upsets.push({ edge: lostAt, due, extra: partners.length - lostAt, missing: 0, delayS: null });
  return { partners, upsets };
}
