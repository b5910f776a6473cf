/** A converter from what sets one time encoder apart from another. */
import type { WarningListener } from "../../adc/streams.js";
import type { IntegralSample, TimeEncoderCircuit, TriggerEdge } from "../../adc/time-encoding/circuit.js";
import type { TimeEncodeOptions } from "../../adc/time-encoding/encoders.js";
import type { IdleIntervalEstimate } from "../../adc/time-encoding/integral-samples.js";
import type { ConverterFigures } from "../../report/decode-report.js";
import type { Converter } from "./converter.js";
import { CIRCUIT_OPTIONS, decodeTimes, PROJECTION_OPTIONS, WINDOW_OPTIONS } from "./decode-times.js";
import { encodeTimes } from "./encode-times.js";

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

export function timeEncoder(kind: TimeEncoderKind): Converter {
  return {
    name: kind.name,
    summary: kind.summary,
    encodeOptions: [...CIRCUIT_OPTIONS, "resolutionS"],
    decodeOptions: [...CIRCUIT_OPTIONS, ...WINDOW_OPTIONS, ...PROJECTION_OPTIONS, "decoder"],
    encode: (source, options, warn) => encodeTimes(kind, source, options, warn),
    decode: (context, options) => decodeTimes(kind, context, options),
  };
}
