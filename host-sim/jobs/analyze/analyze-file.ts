/** `pinwave analyze` as a function. */
import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import {
  type AnalyzeOptions,
  analyzeCapture,
  type CaptureAnalysis,
  type DesignExpectation,
} from "../../capture/analyze.js";
import type { Capture } from "../../capture/capture.js";
import { readCapture } from "../../formats/capture-file.js";
import { encodeWav } from "../../formats/wav.js";
import { maxAbs } from "../../math/vector.js";
import { predictSpectrum } from "../../pin/predict.js";
import { measureSpectrum } from "../../signal/measure/figures.js";
import { periodS } from "../../signal/waveform.js";
import { InputError } from "../../support/errors.js";
import { requireReplaceable, writeOutputFile } from "../../support/files.js";
import type { Design } from "../make/design.js";
import { DESIGN_FILE, readDesign } from "../make/design-file.js";
import { analysisReport } from "./report.js";

export interface AnalyzeFileOptions extends Omit<AnalyzeOptions, "design"> {
  /** The sample rate of a file that has no time base. */
  readonly rateHz?: number;
  /** The folder of a design to check the capture against. */
  readonly against?: string;
  /** Where to write the report. */
  readonly reportFile?: string;
  /** Where to write the notch meter's residual, as WAV. */
  readonly residualFile?: string;
}

export interface FileAnalysis extends CaptureAnalysis {
  /** How much the saved residual was amplified; null if none was saved. */
  readonly residualGainDb: number | null;
}

const MOST_LINES = 1 << 21;
const MONITOR_GAINS_DB = [40, 20, 0];

/** What a capture of this design should show, in the design's band or in another. */
export function designExpectation(design: Design, bandHz: number = design.bandHz): DesignExpectation {
  const { waveform, faults, pauses, tonesHz } = design;
  const { noiseDb: _, ...inOwnBand } = design.prediction;
  if (bandHz * periodS(waveform) > MOST_LINES)
    throw new InputError("The band is too wide for a table this long. Give a narrower --band.");
  const spectrum = predictSpectrum(waveform, faults, 2 * Math.max(bandHz, design.bandHz));
  const predicted =
    bandHz === design.bandHz || !tonesHz?.length ? inOwnBand : measureSpectrum(spectrum, { bandHz, tonesHz });
  return {
    expected: { waveform, pauseTicks: pauses?.atTicks ?? null, bandHz: design.bandHz, tonesHz: tonesHz ?? [] },
    predicted,
    spectrum,
  };
}

/** A design's own pin.vcd is measured in that design's band, and for its tones. */
function ownSettings(file: string, { isLoop, durationS }: Capture): Pick<AnalyzeOptions, "bandHz" | "tonesHz"> {
  const beside = join(dirname(file), DESIGN_FILE);
  if (!(isLoop && existsSync(beside))) return {};
  const { waveform, bandHz, tonesHz } = readDesign(beside);
  return Math.abs(periodS(waveform) - durationS) < 1e-11
    ? { bandHz, tonesHz: tonesHz?.length ? tonesHz : undefined }
    : {};
}

/** Saves the residual as the meter's monitor gives it, 40 dB up, or less where that would clip. */
function saveResidual(path: string, { samples, rateHz }: NonNullable<CaptureAnalysis["residual"]>): number {
  const gainDb = MONITOR_GAINS_DB.find((db) => maxAbs(samples) * 10 ** (db / 20) <= 1) ?? 0;
  const gain = 10 ** (gainDb / 20);
  writeOutputFile(
    path,
    encodeWav({ rateHz: Math.max(1, Math.round(rateHz)), channels: [samples.map((value) => gain * value)] }),
  );
  return gainDb;
}

export function analyzeFile(file: string, options: AnalyzeFileOptions = {}): FileAnalysis {
  const { against, reportFile, residualFile, meter, notchWidth } = options;
  if (meter !== "notch" && (residualFile !== undefined || notchWidth)) {
    throw new InputError(
      `${notchWidth ? "--notch" : "--residual"} applies only to the notch meter. Add --meter notch.`,
    );
  }
  const outputs = [reportFile, residualFile].filter((path) => path !== undefined);
  if (new Set([file, ...outputs].map((path) => resolve(path))).size <= outputs.length) {
    throw new InputError(
      "The capture, the report and the residual each need a file of their own. Choose another name.",
    );
  }
  for (const path of outputs) requireReplaceable(path);
  const design = against === undefined ? undefined : designExpectation(readDesign(against), options.bandHz);
  const capture = readCapture(file, options);
  const own = design ? {} : ownSettings(file, capture);
  const bandHz = options.bandHz ?? own.bandHz;
  const analysis = analyzeCapture(capture, { ...options, design, bandHz, tonesHz: options.tonesHz ?? own.tonesHz });

  const { residual, summary } = analysis;
  if (residualFile !== undefined && !residual) throw new InputError(`There is no residual to save. ${summary.reason}`);
  const residualGainDb = residualFile !== undefined && residual ? saveResidual(residualFile, residual) : null;
  if (reportFile !== undefined) writeOutputFile(reportFile, analysisReport(basename(file), analysis, design));
  return { ...analysis, residualGainDb };
}
