/** What `make` is asked, and the design that it arrives at. */
import type { Board } from "../../pin/board.js";
import type { PinFaults } from "../../pin/faults.js";
import type { Prediction } from "../../pin/predict.js";
import type { Pauses } from "../../pin/spi.js";
import type { ClockPurity } from "../../signal/measure/clock-purity.js";
import type { Spectrum } from "../../signal/measure/spectrum.js";
import type { OutputFilter } from "../../signal/output-filter.js";
import type { SampledSignal } from "../../signal/signal.js";
import type { SignalTerm } from "../../signal/sources.js";
import type { Waveform } from "../../signal/waveform.js";
import type { FileTree } from "../../support/folder.js";
import type { Progress } from "../../support/progress.js";
import type { RecordingOptions } from "../load-signal.js";
import type { OptionName } from "./flags.js";

/** The flags of `pinwave make`. Each has a default that suits the signal. */
export interface MakeOptions extends RecordingOptions {
  readonly board?: string;
  readonly pin?: string | number;
  readonly player?: string;
  readonly method?: string;
  readonly bandHz?: number;
  readonly level?: number;
  readonly bitRateHz?: number;
  readonly carrierHz?: number;
  readonly mismatchS?: number;
  readonly jitterS?: number;
  readonly filter?: OutputFilter;
  readonly seed?: number;
  /** The path of a file from `pinwave design`. */
  readonly ntf?: string;
  /** For the `live` and `pwm` players: the analog pin whose reading sets the level. */
  readonly follow?: string | number;
  /** For the `pwm` player: "light" or "motor", and the time between duty updates. */
  readonly server?: string;
  readonly intervalS?: number;
  /** For the stereo multiplexer: a second named signal, or the channel of the file that holds it. */
  readonly second?: string;
}

/** The signal, read and checked. A recording's peak is already the asked level. */
export type Source = { readonly kind: "terms"; readonly terms: readonly SignalTerm[] } | SampledSignal;

/** The terms of a named signal; none for a recording. */
export const termsOf = (source?: Source): readonly SignalTerm[] => (source?.kind === "terms" ? source.terms : []);

/** A request with its names looked up. */
export interface Job {
  readonly options: MakeOptions;
  readonly source: Source;
  /** The stereo multiplexer's other channel, of the same kind. */
  readonly second?: Source;
  readonly board: Board;
  readonly gpio: number;
  readonly faults: PinFaults;
  readonly seed: number;
  readonly progress: Progress;
}

/** One method's showing in the comparison. */
export interface Contender {
  readonly method: string;
  readonly bitRateHz: number;
  readonly edgesPerSecond: number;
  /** With ideal edges, and with the pin's faults. Null for a constant. */
  readonly idealSinadDb: number | null;
  readonly sinadDb: number | null;
  readonly noiseDb: number;
}

/** What a player decides. */
export interface Plan {
  readonly method: string;
  /** One period, with ideal edges. Its tick rate is the true bit rate. */
  readonly waveform: Waveform;
  /** Null for a one-bit stream. */
  readonly carrierHz: number | null;
  readonly bandHz: number;
  /** The true frequency of every wanted line, a shape's harmonics included. Null for a recording. */
  readonly tonesHz: readonly number[] | null;
  /** Each named term's frequency, as asked and as played. */
  readonly terms: readonly { readonly askedHz: number; readonly trueHz: number }[];
  /** Of the waveform as a closed loop, with the pin's faults. */
  readonly prediction: Prediction;
  /** Null if the output is gapless. */
  readonly pauses: (Pauses & { readonly sinadDb: number | null }) | null;
  /** Ordinary PWM on the same clock, where that has a meaning. */
  readonly ordinary: { readonly sinadDb: number | null; readonly carrierHz: number } | null;
  readonly comparison: readonly Contender[];
  /** Null unless the signal is a `clock:`. */
  readonly clock: ClockPurity | null;
  /** Further lines for the summary and the report, each a label and a sentence. */
  readonly notes: readonly (readonly [label: string, text: string])[];
  readonly warnings: readonly string[];
  /** Whatever else the player needs to write its firmware, as plain JSON. */
  readonly settings: Readonly<Record<string, unknown>>;
}

export interface Design extends Plan {
  /** The signal and the options as given. */
  readonly request: { readonly signal: string } & Readonly<Record<string, unknown>>;
  readonly board: string;
  readonly pin: string;
  readonly gpio: number;
  readonly player: string;
  /** Whether `waveform` is only the start of an output that never repeats exactly, and so is no loop. */
  readonly isExcerpt: boolean;
  readonly faults: PinFaults;
}

/** A plan, with what only its report needs. */
export interface Planned extends Plan {
  readonly ordinaryWaveform?: Waveform;
  /** For an output that never repeats, the spectrum of a long stretch. Its `waveform` is then only the start. */
  readonly spectrum?: Spectrum;
}

export interface Player {
  readonly name: string;
  readonly summary: string;
  /** Whether it repeats the design's waveform exactly. If not, it works its output out on the board, from a level. */
  readonly loops: boolean;
  /** Which of the options that few players have it takes. */
  readonly takes: readonly OptionName[];
  /** The GPIO numbers that it can drive; none on a board where it does not run. */
  pins(board: Board, options: MakeOptions): readonly number[];
  plan(job: Job): Planned | Promise<Planned>;
  /** The firmware's files, by their paths in the design's folder. */
  firmware(design: Design, board: Board): FileTree | Promise<FileTree>;
}
