/** The edges that a board puts out for a table, with its faults. */
import type { Random } from "../../math/random.js";
import type { Waveform } from "../../signal/waveform.js";
import { patternOf, tickOf } from "../against/pattern.js";

export interface Playback {
  readonly waveform: Waveform;
  /** The pin holds its level for `pauseS` at each of these ticks. */
  readonly pauseTicks: readonly number[];
  readonly pauseS: number;
  readonly byteGapTicks: number;
  readonly clockErrorPpm: number;
  readonly mismatchS: number;
  readonly jitterS: number;
}

export interface PinEdge {
  readonly timeS: number;
  readonly high: boolean;
}

const tickS = ({ waveform, clockErrorPpm }: Playback): number => 1 / (waveform.tickRateHz * (1 + clockErrorPpm / 1e6));

/** The time from one start of the table to the next. */
export function passS(playback: Playback): number {
  const { waveform, pauseTicks, pauseS, byteGapTicks } = playback;
  return waveform.lengthTicks * (1 + byteGapTicks / 8) * tickS(playback) + pauseTicks.length * pauseS;
}

/** The level at `fromS`, and then every edge before `toS`. The table starts at time 0, and has always been playing. */
export function* playedEdges(playback: Playback, fromS: number, toS: number, random: Random): Generator<PinEdge> {
  const { waveform, pauseTicks, pauseS, byteGapTicks, mismatchS, jitterS } = playback;
  const pattern = patternOf(waveform);
  const count = pattern.ticks.length;
  if (count === 0) return yield { timeS: fromS, high: waveform.startsHigh };
  const [stepS, wholeS] = [tickS(playback), passS(playback)];
  let passed = 0;
  const withinPassS = pattern.ticks.map((tick) => {
    while (pauseTicks[passed] <= tick) passed++;
    return (tick + byteGapTicks * Math.floor(tick / 8)) * stepS + passed * pauseS;
  });
  const timed = { ...pattern, ticks: withinPassS, lengthTicks: wholeS };
  let index = count * Math.floor(fromS / wholeS);
  while (tickOf(timed, index) <= fromS) index++;
  let high = (index % 2 === 0) !== pattern.firstRises;
  yield { timeS: fromS, high };
  for (let lastS = fromS; ; index++) {
    high = !high;
    const lateS = (high ? 0.5 : -0.5) * mismatchS + (jitterS > 0 ? jitterS * random.normal() : 0);
    lastS = Math.max(lastS, tickOf(timed, index) + lateS);
    if (lastS >= toS) return;
    yield { timeS: lastS, high };
  }
}
