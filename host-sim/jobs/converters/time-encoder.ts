/** What the two time encoders share: the choice of a circuit, several channels, the clock's rounding, and the decoders. */
import { z } from "zod";
import { decodeStreamByProjection } from "../../adc/projection-decoder/decode.js";
import { mixerOf } from "../../adc/projection-decoder/sampling.js";
import { inputFunction, type WarningListener } from "../../adc/streams.js";
import {
  type IntegralSample,
  longestIntervalS,
  requireCircuit,
  type TimeEncoderCircuit,
  type TriggerEdge,
} from "../../adc/time-encoding/circuit.js";
import type { TimeEncodeOptions } from "../../adc/time-encoding/encoders.js";
import {
  formatSeconds,
  type IdleIntervalEstimate,
  mergeEncoderSamples,
  mergeInTime,
  REFUSED_MISMATCH,
} from "../../adc/time-encoding/integral-samples.js";
import { decodeWindowed } from "../../adc/windowed-decoder/decode.js";
import { matrixSchema } from "../../formats/converter-files.js";
import { gridRate } from "../../formats/table/time-base.js";
import type { VcdChange } from "../../formats/vcd-writer.js";
import { findBoundary } from "../../math/scalar-search.js";
import { dot } from "../../math/vector.js";
import type { ConverterFigures } from "../../report/decode-report.js";
import { InputError, requirePositive } from "../../support/errors.js";
import { validated } from "../../support/json-file.js";
import {
  type Converter,
  type ConverterOptions,
  type ConverterSource,
  type DecodeContext,
  type Decoding,
  defaultRateHz,
  type Encoding,
  refuseOptions,
} from "./converter.js";

export interface TimeEncoderKind {
  readonly name: string;
  readonly summary: string;
  readonly shape: "sigma-delta" | "integrate-and-fire";
  readonly wire: string;
  /** The model's default leak, in bands, and the decoder that suits it. */
  readonly leakInBands: number;
  readonly decoder: "direct" | "pocs";
  edges(
    input: (timeS: number) => number,
    circuit: TimeEncoderCircuit,
    options: TimeEncodeOptions,
  ): Iterable<TriggerEdge>;
  samples(
    edges: Iterable<TriggerEdge>,
    circuit: TimeEncoderCircuit,
    options: { bandHz: number; onWarning: WarningListener },
  ): Iterable<IntegralSample>;
  /** What a capture's first edges show of the circuit, where they can. */
  estimate?(timesS: Float64Array, bandHz: number): IdleIntervalEstimate | null;
  figures(circuit: TimeEncoderCircuit, bandHz: number, resolutionS: number | null): Partial<ConverterFigures>;
}

const settingsSchema = z.object({
  bias: z.number(),
  timeConstantS: z.number(),
  threshold: z.number(),
  leakPerS: z.number(),
  mixing: matrixSchema,
  resolutionS: z.number().positive(),
});

const CIRCUIT_OPTIONS = ["bias", "timeConstantS", "threshold", "leakPerS", "mixing"] as const;
const WINDOW_OPTIONS = ["harmonics", "margin", "postFilter"] as const;
const PROJECTION_OPTIONS = ["iterations", "jitterS"] as const;
/** In Nyquist periods: the run-in and run-out, which cover a decoder's margins and its post-filter. */
const LEAD = 80;
/** In Nyquist periods: the default circuit's longest interval, and the file's grid, whose noise lies near -145 dB. */
const [LONGEST_INTERVAL, GRID] = [0.7, 5e-8];
const LARGEST_SHARE_OF_BIAS = 0.8;
const MOST_EDGES = 1e8;
const EDGES_LOOKED_AT = 4000;
const MENTIONED_MISMATCH = 0.001;
/** Twice the paper's margin gains up to 60 dB near the band's edge. The Toeplitz form has no precision to spare for it. */
const DIRECT_MARGIN = 10;

function chooseCircuit(
  kind: TimeEncoderKind,
  peak: number,
  bandHz: number,
  options: ConverterOptions,
): Required<TimeEncoderCircuit> {
  const { bias = Math.max(1, Number((peak / LARGEST_SHARE_OF_BIAS).toPrecision(3))), threshold = 0.5 } = options;
  const { leakPerS = kind.leakInBands * bandHz } = options;
  const withTimeConstant = (timeConstantS: number): Required<TimeEncoderCircuit> => ({
    bias,
    timeConstantS,
    threshold,
    leakPerS,
  });
  requireCircuit(withTimeConstant(options.timeConstantS ?? 1));
  if (peak >= bias) {
    throw new InputError(
      `The input peaks at ${peak.toPrecision(3)}, and must stay below the bias of ${bias}. Lower --level, or raise --bias.`,
    );
  }
  if (options.timeConstantS !== undefined) return withTimeConstant(options.timeConstantS);
  const longestS = LONGEST_INTERVAL / (2 * bandHz);
  const isDense = (timeConstantS: number): boolean =>
    longestIntervalS(withTimeConstant(timeConstantS), peak, kind.shape) <= longestS;
  return withTimeConstant(Number(findBoundary(isDense, 0, (longestS * bias) / threshold, 0).toPrecision(3)));
}

function* roundedEdges(edges: Iterable<TriggerEdge>, resolutionS: number): Generator<TriggerEdge> {
  let last = -1;
  for (const { timeS, high } of edges) {
    const tick = Math.round(timeS / resolutionS);
    if (tick === last) {
      throw new InputError(
        `Two edges fall in one tick of ${formatSeconds(resolutionS)}. Give a finer --resolution, or slow the circuit.`,
      );
    }
    last = tick;
    yield { timeS: tick * resolutionS, high };
  }
}

function encode(
  kind: TimeEncoderKind,
  source: ConverterSource,
  options: ConverterOptions,
  warn: WarningListener,
): Encoding {
  const { bandHz, durationS } = source;
  const { mixing = [[1]] } = options;
  const sources = mixerOf({ bandHz, mixing }).toSources.length;
  if (sources !== source.inputs.length) {
    throw new InputError(
      `There are ${source.inputs.length} signals, and --mixing has columns for ${sources}. Give it one column for each, and each signal after the first with --source.`,
    );
  }
  const peak = Math.max(...mixing.map((row) => dot(row.map(Math.abs), source.peaks)));
  const circuit = chooseCircuit(kind, peak, bandHz, options);
  const [nyquistS, longestS] = [0.5 / bandHz, longestIntervalS(circuit, peak, kind.shape)];
  if (longestS >= nyquistS && mixing.length === sources) {
    const gap = longestS === Infinity ? "the integrator can stall" : `edges can lie ${formatSeconds(longestS)} apart`;
    warn(
      `With this circuit ${gap}, and recovery is guaranteed only under ${formatSeconds(nyquistS)}. Lower --time-constant.`,
    );
  }
  const leadS = LEAD * nyquistS;
  const endS = durationS + 2 * leadS;
  const count = (mixing.length * endS) / longestIntervalS({ ...circuit, leakPerS: 0 }, 0, kind.shape);
  if (count > MOST_EDGES) {
    throw new InputError(
      `That would make about ${count.toPrecision(2)} edges, and the limit is ${MOST_EDGES / 1e6} million. Shorten --duration, or slow the circuit.`,
    );
  }
  const fileGridS = 10 ** Math.max(-15, Math.floor(Math.log10(GRID * nyquistS)));
  const { resolutionS = fileGridS } = options;
  requirePositive("The resolution", resolutionS);
  const inputs = source.inputs.map(inputFunction);
  const encoders = mixing.map((row, i) => {
    const input = (timeS: number): number => row.reduce((total, gain, j) => total + gain * inputs[j](timeS - leadS), 0);
    // Encoders that see the same signal must not fire together, or the second would add nothing.
    const startPhase = (i + 0.5) / mixing.length;
    return roundedEdges(kind.edges(input, circuit, { bandHz, durationS: endS, startPhase }), resolutionS);
  });
  function* changes(): Generator<VcdChange> {
    for (const wire of mixing.keys()) yield { timeS: 0, wire, high: false };
    for (const { item, stream } of mergeInTime(encoders, (edge) => edge.timeS)) yield { ...item, wire: stream };
  }
  return {
    wires: mixing.map((_, i) => (mixing.length === 1 ? kind.wire : `${kind.wire}${i + 1}`)),
    settings: { ...circuit, mixing, resolutionS },
    leadS,
    endS,
    gridS: Number.isInteger(Math.log10(resolutionS)) ? resolutionS : Math.min(fileGridS, resolutionS),
    changes: changes(),
    figures: () => kind.figures(circuit, bandHz, resolutionS),
  };
}

/**
 * The stated circuit, corrected by what a capture's edges show. Parts' tolerances and the comparator's delay all act as
 * a change of threshold, and one percent of that would limit the decoder to about 55 dB.
 */
function knownCircuit(
  given: Partial<TimeEncoderCircuit>,
  seen: IdleIntervalEstimate | null,
  warn: WarningListener,
): TimeEncoderCircuit {
  const { bias = 1, timeConstantS, threshold, leakPerS = 0 } = given;
  const shown = leakPerS === 0 && seen && seen.intervalS > 0 ? seen : null;
  const found = `2 × time constant × threshold / bias = ${formatSeconds(shown?.intervalS ?? 0, 5)}`;
  if (timeConstantS !== undefined && threshold !== undefined) {
    const stated = { bias, timeConstantS, threshold, leakPerS };
    const statedS = (2 * timeConstantS * threshold) / bias;
    const gap = shown ? shown.intervalS / statedS - 1 : 0;
    if (!shown || Math.abs(gap) * statedS <= shown.spreadS || Math.abs(gap) > REFUSED_MISMATCH) return stated;
    if (Math.abs(gap) > MENTIONED_MISMATCH) {
      warn(
        `The edges show ${found}, ${(100 * Math.abs(gap)).toFixed(1)}% ${gap > 0 ? "above" : "below"} the stated circuit's. Their value was used.`,
      );
    }
    return { ...stated, threshold: threshold * (1 + gap) };
  }
  if (!shown || timeConstantS !== undefined || threshold !== undefined) {
    throw new InputError(
      "The file does not state its circuit. Give both --time-constant and --threshold, and --bias if it is not 1.",
    );
  }
  warn(`No circuit was given, so ${found} was taken from the edges.`);
  return { bias, timeConstantS: shown.intervalS / 2, threshold: bias, leakPerS };
}

function decode(kind: TimeEncoderKind, context: DecodeContext, options: ConverterOptions): Decoding {
  const { logic, bandHz, warn } = context;
  const { path, sampleRateHz } = logic.capture;
  if (bandHz === undefined)
    throw new InputError(`${path} does not state the signal's band. Give its highest frequency with --band.`);
  const stored = context.stored === undefined ? undefined : validated(path, context.stored, settingsSchema);
  const mixing = options.mixing ?? stored?.mixing ?? [[1]];
  const wires = logic.wires(mixing.length);
  const firstTimesS = logic.firstTimesS(wires[0], EDGES_LOOKED_AT);
  if (firstTimesS.length < 2) {
    throw new InputError(
      `Channel "${logic.capture.channels[wires[0]]}" of ${path} has no edges to decode. Check the probe, or choose another --channel.`,
    );
  }
  const given = Object.fromEntries(CIRCUIT_OPTIONS.map((name) => [name, options[name] ?? stored?.[name]]));
  const circuit = knownCircuit(given, stored ? null : (kind.estimate?.(firstTimesS, bandHz) ?? null), warn);
  const needsProjection = circuit.leakPerS !== 0 || mixing.flat().join() !== "1";
  const { decoder = needsProjection ? "pocs" : kind.decoder } = options;
  if (decoder === "two-pass" || decoder === "fir" || (needsProjection && decoder !== "pocs")) {
    const choices = needsProjection ? "With a leak or a mixing matrix, use pocs" : "Use direct, toeplitz or pocs";
    throw new InputError(`The ${decoder} decoder cannot decode these edges. ${choices}.`);
  }
  refuseOptions(options, decoder === "pocs" ? WINDOW_OPTIONS : PROJECTION_OPTIONS, `to the ${decoder} decoder`);
  const common = { bandHz, rateHz: context.rateHz ?? defaultRateHz(bandHz), onWarning: warn };
  const encoders = wires.map((wire) => kind.samples(logic.edges(wire), circuit, common));
  const {
    harmonics,
    margin = decoder === "direct" ? DIRECT_MARGIN : undefined,
    postFilter,
    iterations,
    jitterS = 0,
  } = options;
  const blocks =
    decoder === "pocs"
      ? decodeStreamByProjection(mergeEncoderSamples(encoders), {
          ...common,
          leakPerS: circuit.leakPerS,
          mixing,
          iterations,
          accelerate: iterations === undefined,
          integralNoise: Math.SQRT2 * circuit.bias * jitterS,
        })
      : decodeWindowed(encoders[0], { ...common, solver: decoder, harmonics, margin, postFilter });
  const gridHz = stored ? 1 / stored.resolutionS : (gridRate(firstTimesS) ?? sampleRateHz);
  return { ...common, decoder, wires, blocks, figures: kind.figures(circuit, bandHz, gridHz && 1 / gridHz) };
}

export function timeEncoder(kind: TimeEncoderKind): Converter {
  return {
    name: kind.name,
    summary: kind.summary,
    encodeOptions: [...CIRCUIT_OPTIONS, "resolutionS"],
    decodeOptions: [...CIRCUIT_OPTIONS, ...WINDOW_OPTIONS, ...PROJECTION_OPTIONS, "decoder"],
    encode: (source, options, warn) => encode(kind, source, options, warn),
    decode: (context, options) => decode(kind, context, options),
  };
}
