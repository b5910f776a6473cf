/** Measures a record by fitting its lines and summing the spectrum of what is left, so no bin has to be thrown away. */
import { dot, sum, tabulate } from "../../math/vector.js";
import { LAST_HARMONIC, type LinePowers } from "./figures.js";
import type { Spectrum } from "./spectrum.js";
import { highestPeak, type PaddedPower, powerBetween, type Taper, taper, taperedPower } from "./taper.js";
import { type FittedLine, fitTones, type LineChoice, type ToneFit } from "./tone-fit.js";

/** The band and the wanted tones, in cycles a record. */
interface Request {
  readonly from: number;
  readonly to: number;
  readonly tones?: readonly number[];
}

export interface RecordPowers extends LinePowers {
  /** The noise is a mean over about this many independent values. */
  readonly independentBins: number;
  readonly spectrum: Spectrum;
}

const DEEPEST = 8;
/** How far a tone may lie from where it was said to be: clocks differ, and people round. */
const TONE_SLACK = 2e-3;
/** A harmonic on the band's edge stays inside it for any usual clock error. */
const EDGE_SLACK = 3e-4;
const MOST_HARMONICS = 40;
/** Below this the harmonics cannot be told from the tone. */
const LEAST_CYCLES_FOR_HARMONICS = 2;
/** A harmonic is a line, and not noise, at this many times the noise that its fit would pick up. */
const SIGNIFICANCE = 6;

function startingCycles(samples: Float64Array, { from, to, tones }: Request): number[] {
  const window = taper(samples.length > 4 * to ? 4 : 2, samples.length);
  const level = dot(samples, window.weights) / sum(window.weights);
  const spectrum = taperedPower(
    samples.map((value) => value - level),
    window,
  );
  if (!tones) return [highestPeak(spectrum, window, from, to).cycles];
  return tones.map((cycles) => {
    const reach = TONE_SLACK * cycles;
    const room = Math.min(...tones.filter((other) => other !== cycles).map((other) => Math.abs(other - cycles) / 3));
    return reach < 0.2
      ? cycles
      : highestPeak(spectrum, window, cycles - Math.min(reach, room), cycles + Math.min(reach, room)).cycles;
  });
}

/** The harmonics up to `limit` that fall on no other line, low ones first. */
function harmonicsOf(tones: readonly number[], limit: number): LineChoice[] {
  const taken = [...tones];
  const chosen: LineChoice[] = [];
  for (let multiple = 2; multiple <= LAST_HARMONIC; multiple++) {
    for (const [tone, cycles] of tones.entries()) {
      const at = multiple * cycles;
      const isFree = taken.every((other) => Math.abs(other - at) > 0.95 * LEAST_CYCLES_FOR_HARMONICS);
      if (at > limit || !isFree || chosen.length === MOST_HARMONICS) continue;
      taken.push(at);
      chosen.push({ tone, multiple });
    }
  }
  return chosen;
}

/** The mildest taper that keeps what lies outside the band from leaking in. A milder one uses more of the record. */
function mildestExponent(residual: PaddedPower, { from, to }: Request, density: number, nyquist: number): number {
  const block = 8;
  const leaks = (exponent: number): boolean => {
    let leak = 0;
    for (let at = 0; at < nyquist; at += block) {
      const distance = Math.max(at + block / 2 - to, from - at - block / 2);
      const excess = distance > 0 ? powerBetween(residual, at, at + block) - 3 * block * density : 0;
      // Beyond the main lobe, this bounds the share of a line's power that lands past a given distance.
      if (excess > 0) leak += excess * 0.1 * Math.min(1, Math.max(1, exponent / 2) / distance) ** (2 * exponent + 1);
    }
    return leak > 0.01 * density * (to - from);
  };
  return [0, 1, 2, 4].find((exponent) => !leaks(exponent)) ?? DEEPEST;
}

/** The noise in one bin near a line, from bins that its fit left alone. */
function densityNear(residual: PaddedPower, cycles: number, window: Taper, { from, to }: Request): number {
  const [near, far] = [window.binsPerFit, window.binsPerFit + 12];
  const sides = [
    [cycles - far, cycles - near],
    [cycles + near, cycles + far],
  ]
    .map(([low, high]) => [Math.max(from, low), Math.min(to, high)])
    .filter(([low, high]) => high > low);
  const width = sides.reduce((total, [low, high]) => total + high - low, 0);
  const local = sides.reduce((total, [low, high]) => total + powerBetween(residual, low, high), 0) / width;
  const overall = powerBetween(residual, from, to) / (to - from);
  return width > 0 ? Math.min(local, 2 * overall) : overall;
}

/** How many bins of the band the noise really lies in: shaped noise crowds into the last few. */
function occupiedBins(residual: PaddedPower, { from, to }: Request): number {
  const width = (to - from) / 12;
  const parts = tabulate(12, (i) => powerBetween(residual, from + i * width, from + (i + 1) * width));
  return width * (sum(parts) ** 2 / dot(parts, parts) || 12);
}

/** The residual in whole bins, with each fitted line put back in its own. */
function spectrumWithLines(residual: PaddedPower, { lines }: ToneFit, bins: number, binHz: number): Spectrum {
  const power = tabulate(bins + 1, (k) => powerBetween(residual, k - 0.5, k + 0.5));
  for (const line of lines) power[Math.min(bins, Math.round(line.cycles))] += line.power;
  return { binHz, power, lobeBins: 0 };
}

export function fittedPowers(samples: Float64Array, rateHz: number, request: Request): RecordPowers {
  const count = samples.length;
  const { from, to } = request;
  const inBand = ({ cycles }: FittedLine): boolean => cycles >= from && cycles <= to * (1 + EDGE_SLACK);
  const start = startingCycles(samples, request);
  const isBrief = Math.min(...start) < LEAST_CYCLES_FOR_HARMONICS;
  const deep = taper(isBrief ? 1 : DEEPEST, count);
  const harmonics = isBrief ? [] : harmonicsOf(start, Math.min(count / 2 - 2, to + DEEPEST));
  const deepFit = fitTones(samples, deep, start, harmonics);
  const deepResidual = taperedPower(deepFit.residual, deep);
  const found = deepFit.lines.slice(0, start.length).map(({ cycles }) => cycles);

  const under = (window: Taper): RecordPowers => {
    const whole = window === deep ? deepFit : fitTones(samples, window, found, harmonics);
    const wholeResidual = window === deep ? deepResidual : taperedPower(whole.residual, window);
    // Harmonics that do not stand out go back to the noise: fitting them would only blur its estimate.
    const clear = whole.lines
      .slice(start.length)
      .filter(
        (line) => line.power > SIGNIFICANCE * line.noiseBins * densityNear(wholeResidual, line.cycles, window, request),
      );
    const fit = clear.length === harmonics.length ? whole : fitTones(samples, window, found, clear);
    const residual = fit === whole ? wholeResidual : taperedPower(fit.residual, window);
    const tones = fit.lines.slice(0, start.length);
    const taken = (cycles: number, fits: number): number =>
      fits * window.binsPerFit * densityNear(residual, cycles, window, request);
    const clearInBand = fit.lines.slice(start.length).filter(inBand);
    const lost = tones
      .filter(inBand)
      .reduce((total, { cycles }) => total + taken(cycles, 1.3), from > 0 ? 0 : taken(0, 0.5));
    const left = powerBetween(residual, from, to) + lost;
    const measured = whole.lines.slice(start.length).filter(inBand);
    const spur = highestPeak(deepResidual, deep, from, to);
    return {
      tones: tones.map(({ cycles, power }) => ({ hz: (cycles * rateHz) / count, power })),
      noiseAndDistortion: clearInBand.reduce((total, { power }) => total + power, left),
      noise: clearInBand.reduce((total, { cycles }) => total + taken(cycles, 1), left),
      distortion: measured.reduce((total, { power }) => total + power, 0),
      spur: Math.max(spur.power, ...measured.map(({ power }) => power)),
      independentBins: occupiedBins(residual, request) / window.binsPerFit,
      spectrum: spectrumWithLines(residual, fit, count >> 1, rateHz / count),
    };
  };
  const fitted = (deepFit.lines.filter(inBand).length + 1) * deep.binsPerFit;
  const deepNoise = powerBetween(deepResidual, from, to) / Math.max(0.25, 1 - fitted / (to - from));
  const exponent = mildestExponent(deepResidual, request, deepNoise / (to - from), count / 2);
  if (exponent >= deep.exponent) return under(deep);
  // A milder taper also sees the ends of the record. If it finds much more there, such as a filter settling, it is not used.
  const mild = under(taper(exponent, count));
  const chance = 4 * Math.sqrt(deep.binsPerFit / (to - from));
  return mild.noise <= deepNoise * Math.exp(chance) ? mild : under(deep);
}
