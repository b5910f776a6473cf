/** A file of edges or bits back to a signal, in time linear in its length and in constant memory. */
import { requireRateForBand } from "../../adc/post-filter.js";
import {
  clipBlocks,
  type DecodedBlock,
  inputFunction,
  joinDecodedBlocks,
  type WarningListener,
} from "../../adc/streams.js";
import { maxAbs, tabulate } from "../../math/vector.js";
import type { DecodedExcerpt, DecodeSummary } from "../../report/decode-report.js";
import { ratioDb } from "../../signal/measure/figures.js";
import { measureSamples } from "../../signal/measure/samples.js";
import { InputError, requirePositive } from "../../support/errors.js";
import { OutputFile } from "../../support/files.js";
import type { Progress } from "../../support/progress.js";
import { allowOnly, type ConverterOptions, type Decoding, NO_FIGURES } from "./converter.js";
import { type DecodedWriter, decodedFormat, decodedWriter } from "./decoded-writer.js";
import { type ConverterHeader, findHeader } from "./header.js";
import { requireSeparateOutputs } from "./outputs.js";
import { type LogicSelection, RecordedLogic, type SpooledCapture, withSpooledCapture } from "./recorded-logic.js";
import { loadConverterSource } from "./source.js";
import { chooseConverter } from "./table.js";

export interface DecodeFileOptions extends ConverterOptions, LogicSelection {
  /** If absent, the one in the file's header, or that of the design file, or else async-sigma-delta. */
  readonly method?: string;
  readonly bandHz?: number;
  /** The output's sample rate. */
  readonly rateHz?: number;
  /** The sample rate of a capture that has no time base. */
  readonly captureRateHz?: number;
  /** What went into the converter, one SIGNAL for each source, with its level and its start on the capture's time axis. */
  readonly originals?: readonly string[];
  readonly level?: number;
  readonly delayS?: number;
  readonly progress?: Progress;
}

const EXCERPT_SAMPLES = 1 << 16;

/** Sums over the stream, and its first samples. */
class Tally {
  samples = 0;
  peak = 0;
  largestError = 0;
  errorEnergy = 0;
  signalEnergy = 0;
  readonly decoded: DecodedBlock[] = [];
  readonly original: DecodedBlock[] = [];

  add(block: DecodedBlock, original: readonly Float64Array[]): void {
    if (this.samples < EXCERPT_SAMPLES) {
      this.decoded.push(block);
      if (original.length > 0) this.original.push({ first: block.first, channels: original });
    }
    this.samples += block.channels[0].length;
    this.peak = Math.max(this.peak, ...block.channels.map(maxAbs));
    for (const [source, values] of original.entries()) {
      for (let i = 0; i < values.length; i++) {
        const error = block.channels[source][i] - values[i];
        this.errorEnergy += error * error;
        this.signalEnergy += values[i] * values[i];
        this.largestError = Math.max(this.largestError, Math.abs(error));
      }
    }
  }
}

function loadOriginals(
  { originals = [], level, delayS }: DecodeFileOptions,
  header: ConverterHeader | null,
  bandHz: number,
  warn: WarningListener,
): ReturnType<typeof loadConverterSource>["inputs"] {
  if (originals.length > 0) {
    const settings = { ...header?.source, level: level ?? header?.source.level, bandHz: header?.bandHz ?? bandHz };
    return loadConverterSource(originals, settings, warn).inputs;
  }
  if (level !== undefined || delayS !== undefined)
    throw new InputError("--level and --delay describe the original. Give it with --original.");
  return [];
}

function openDecoding(
  capture: SpooledCapture,
  options: DecodeFileOptions,
  warn: WarningListener,
): { method: string; header: ConverterHeader | null; logic: RecordedLogic; decoding: Decoding } {
  const header = findHeader(capture.path, capture.comments);
  if (header && (options.method ?? header.method) !== header.method) {
    throw new InputError(`${capture.path} was encoded by ${header.method}, not ${options.method}. Leave --method out.`);
  }
  const converter = chooseConverter(header?.method ?? options.method, options.design);
  allowOnly(options, converter.decodeOptions, `to ${converter.name}`);
  const logic = new RecordedLogic(capture, options, header?.leadS ?? 0);
  const { bandHz = header?.bandHz } = options;
  const { rateHz = header && header.rateHz >= 2 * Number(bandHz) ? Math.ceil(header.rateHz) : undefined } = options;
  const decoding = converter.decode({ logic, stored: header?.settings, bandHz, rateHz, warn }, options);
  requireRateForBand(decoding.rateHz, decoding.bandHz);
  return { method: converter.name, header, logic, decoding };
}

function decodeCapture(
  capture: SpooledCapture,
  path: string,
  options: DecodeFileOptions,
): { summary: DecodeSummary; excerpt: DecodedExcerpt } {
  const warnings = new Set(capture.warnings);
  const warn = (message: string): void => void warnings.add(message);
  const { method, header, logic, decoding } = openDecoding(capture, options, warn);
  const { decoder, bandHz, rateHz, wires, originS = 0 } = decoding;
  const inputs = loadOriginals(options, header, bandHz, warn);
  const originals = inputs.map(inputFunction);
  const [tally, file] = [new Tally(), new OutputFile(path)];
  const { delayS = 0, progress } = options;
  try {
    let writer: DecodedWriter | undefined;
    for (const block of header
      ? clipBlocks(decoding.blocks, 0, Math.round(header.durationS * rateHz))
      : decoding.blocks) {
      const { first, channels } = block;
      if (originals.length > 0 && originals.length !== channels.length) {
        throw new InputError(
          `The file holds ${channels.length} signals. Give --original once for each, not ${originals.length} times.`,
        );
      }
      const startS = originS + first / rateHz;
      progress?.("Decoding", Math.max(0, (startS - logic.startS) / (logic.endS - logic.startS)));
      writer ??= decodedWriter(file, decodedFormat(path), rateHz, channels.length);
      writer.write(channels, startS);
      tally.add(
        block,
        originals.map((original) => tabulate(channels[0].length, (i) => original(startS + i / rateHz - delayS))),
      );
    }
    if (!writer)
      throw new InputError(
        `${capture.path} is too short to decode: nothing is left once the decoder has settled. Record for longer.`,
      );
    writer.end();
    file.commit();
  } finally {
    file.discard();
  }
  if (tally.peak > 1.001 && decodedFormat(path) === "wav") {
    warn(
      `The signal peaks at ${tally.peak.toPrecision(3)}. The WAV file holds it unclipped, but a player will clip it at 1.`,
    );
  }
  const { first, channels } = joinDecodedBlocks(tally.decoded);
  const [firstInput] = inputs;
  const tonesHz = typeof firstInput === "object" ? firstInput.tones.map(({ hz }) => hz) : undefined;
  const { toneHz, sinadDb } = measureSamples(channels[0], rateHz, { bandHz, tonesHz });
  const { largestState: _, ...figures } = { ...NO_FIGURES, ...decoding.figures };
  const compared = (value: number): number | null => (originals.length > 0 ? value : null);
  const startS = originS + first / rateHz;
  return {
    summary: {
      method,
      decoder,
      file: path,
      channels: wires.map((wire) => capture.channels[wire]),
      edges: wires.reduce((total, wire) => total + capture.edgeCounts[wire], 0),
      bandHz,
      sampleRateHz: rateHz,
      samples: tally.samples,
      startS,
      durationS: tally.samples / rateHz,
      toneHz,
      sinadDb,
      errorDb: compared(ratioDb(tally.errorEnergy, tally.samples * channels.length)),
      largestError: compared(tally.largestError),
      signalToErrorDb: tally.signalEnergy > 0 ? ratioDb(tally.signalEnergy, tally.errorEnergy) : null,
      ...figures,
      warnings: [...warnings],
    },
    excerpt: {
      rateHz,
      bandHz,
      startS,
      decoded: channels,
      original: originals.length > 0 ? joinDecodedBlocks(tally.original).channels : null,
    },
  };
}

/** `path` ends in .wav or .csv. The excerpt holds about the first 65,536 samples, for `decodeReport`. */
export function decodeToFile(
  capturePath: string,
  path: string,
  options: DecodeFileOptions = {},
): { summary: DecodeSummary; excerpt: DecodedExcerpt } {
  const { bandHz, rateHz, captureRateHz, originals = [], progress } = options;
  if (bandHz !== undefined) requirePositive("The band", bandHz);
  if (rateHz !== undefined) requirePositive("The sample rate", rateHz);
  decodedFormat(path);
  requireSeparateOutputs([capturePath, ...originals], [path]);
  return withSpooledCapture(capturePath, { rateHz: captureRateHz, progress }, (capture) =>
    decodeCapture(capture, path, options),
  );
}
