/** Any SIGNAL that a command takes: a name such as `sine:1k`, or a WAV or CSV file. */
import { existsSync } from "node:fs";
import { type CompressorSettings, compress } from "../audio/compressor.js";
import { channelSamples, findChannel } from "../capture/capture.js";
import { readCapture } from "../formats/capture-file.js";
import { maxAbs } from "../math/vector.js";
import type { SampledSignal, Signal } from "../signal/signal.js";
import { DEFAULT_LEVEL, isSignalName, parseSignal, type SourceOptions } from "../signal/sources.js";
import { InputError, requirePositive, requireRange } from "../support/errors.js";
import type { Progress } from "../support/progress.js";
import { formatQuantity } from "../support/quantity.js";

export interface RecordingOptions {
  /** A name, or a place counted from 1. If absent, a WAV file's channels are mixed and a table's first is taken. */
  readonly channel?: string | number;
  /** The sample rate of a table that has no time column. */
  readonly rateHz?: number;
  readonly startS?: number;
  readonly durationS?: number;
  readonly compress?: CompressorSettings;
  readonly progress?: Progress;
}

export interface LoadedSignal<Kind extends Signal = Signal> {
  readonly signal: Kind;
  /** What was chosen or mended on the way. */
  readonly warnings: readonly string[];
}

const FILE_FLAGS = { channel: "--channel", rateHz: "--rate", startS: "--start", compress: "--compress" } as const;

/** Throws if a named signal comes with a setting that only a file can have. */
export function requireNoFileOptions(name: string, options: RecordingOptions): void {
  const stray = Object.entries(FILE_FLAGS).find(([key]) => options[key as keyof typeof FILE_FLAGS] !== undefined);
  if (stray) throw new InputError(`${stray[1]} is for a recording, and ${name} is not one. Leave it out.`);
}

function excerpt(
  path: string,
  { rateHz, samples }: SampledSignal,
  { startS = 0, durationS }: RecordingOptions,
  warnings: string[],
): Float64Array {
  requireRange("The start", startS, 0, Infinity);
  if (durationS !== undefined) requirePositive("The duration", durationS);
  const first = Math.round(startS * rateHz);
  const end = durationS === undefined ? samples.length : first + Math.round(durationS * rateHz);
  const lasts = `${path} lasts ${formatQuantity(samples.length / rateHz, "s")}`;
  if (Math.min(end, samples.length) - first < 2) {
    throw new InputError(
      `${lasts}, and the part asked for holds fewer than two samples. Check the file, --start and --duration.`,
    );
  }
  if (end > samples.length) warnings.push(`${lasts}, so the part ends before --duration is over.`);
  return samples.subarray(first, end);
}

/** One channel of a file, scaled so that its peak is `level`. */
export function loadRecording(
  path: string,
  level: number,
  options: RecordingOptions = {},
): LoadedSignal<SampledSignal> {
  if (!existsSync(path))
    throw new InputError(`There is no file ${path}. Give a WAV or CSV file, or a signal such as sine:1k.`);
  const capture = readCapture(path, options);
  const warnings = [...capture.warnings];
  const mixes = options.channel === undefined && capture.format === "wav";
  const chosen = mixes
    ? capture.channels
    : [options.channel === undefined ? capture.channels[0] : findChannel(capture, options.channel)];
  if (options.channel === undefined && capture.channels.length > 1) {
    warnings.push(
      `${path} has ${capture.channels.length} channels, and ${mixes ? "they are mixed" : `"${chosen[0].name}" is used`}. Pick one with --channel.`,
    );
  }
  const channels = chosen.map((channel) => channelSamples(capture, channel));
  const { rateHz } = channels[0];
  const parts = channels.map((channel) => excerpt(path, { kind: "samples", ...channel }, options, warnings));
  let samples: Float64Array = parts[0].map((_, n) => parts.reduce((total, part) => total + part[n], 0));
  const scaledTo = (peak: number): Float64Array => {
    const gain = peak / maxAbs(samples);
    if (gain === Infinity)
      throw new InputError(
        `${path} is silent${chosen.length > 1 ? " once its channels are mixed" : ""}. Choose another file, part or --channel.`,
      );
    return samples.map((value) => value * gain);
  };
  // The result is scaled again, so the compressor gets room below full scale and never has to clip.
  if (options.compress) [samples] = compress([scaledTo(0.25)], { ...options.compress, rateHz, loop: true }).channels;
  return { signal: { kind: "samples", rateHz, samples: scaledTo(level) }, warnings: [...new Set(warnings)] };
}

/** `durationS` cuts a recording; a named signal has no length, and ignores it. */
export function loadSignal(text: string, options: SourceOptions & RecordingOptions): LoadedSignal {
  if (!isSignalName(text)) return loadRecording(text, options.level ?? DEFAULT_LEVEL, options);
  requireNoFileOptions(text, options);
  return { signal: parseSignal(text, options), warnings: [] };
}
