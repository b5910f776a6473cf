/** The main job: a signal in; a table, its prediction, its firmware and its report out. */
import { basename, join } from "node:path";
import { waveformVcd } from "../../formats/vcd-writer.js";
import { DEFAULT_BOARD, findBoard, findPin, listBoards, pinName } from "../../pin/board.js";
import { USUAL_PIN } from "../../pin/faults.js";
import { DEFAULT_LEVEL } from "../../signal/sources.js";
import { InputError, requireInteger, requirePositive, requireRange } from "../../support/errors.js";
import { requireWritable, writeFolder } from "../../support/folder.js";
import { clockHzOf } from "./clock.js";
import type { Design, Job, MakeOptions, Planned, Player, Source } from "./design.js";
import { DESIGN_FILE, designFileText } from "./design-file.js";
import { refuseOptions } from "./flags.js";
import { findPlayer, PLAYERS } from "./players/players.js";
import { suitedSpiPlayer } from "./players/spi-players.js";
import { designReport } from "./report.js";
import { readSources } from "./source.js";
import { shortfalls } from "./warnings.js";

const VCD_FILE = "pin.vcd";
export const REPORT_FILE = "report.html";

function checkNumbers({ level, bandHz, bitRateHz, carrierHz, mismatchS, jitterS, seed }: MakeOptions): void {
  for (const [name, value] of Object.entries({ level, band: bandHz, "bit rate": bitRateHz, carrier: carrierHz })) {
    if (value !== undefined) requirePositive(`The ${name}`, value);
  }
  requireRange("The level", level ?? 1, 0, 1);
  requireRange("The mismatch, in seconds (write 1ns),", mismatchS ?? 0, -1e-3, 1e-3);
  requireRange("The jitter, in seconds (write 50ps),", jitterS ?? 0, 0, 1e-3);
  requireInteger("The seed", seed ?? 0, 0);
}

function requireSuitedPlayer({ name, loops, takes }: Player, source: Source, options: MakeOptions): void {
  const others = PLAYERS.flatMap((player) => player.takes).filter((option) => !takes.includes(option));
  refuseOptions(options, others, `the ${name} player`);
  if (loops || clockHzOf(source) === null) return;
  const able = PLAYERS.filter((player) => player.loops).map((player) => player.name);
  throw new InputError(`The ${name} player makes no clock. Choose from ${able.join(", ")}.`);
}

async function plan(
  signal: string,
  given: MakeOptions,
): Promise<{ design: Design } & Pick<Planned, "ordinaryWaveform" | "spectrum">> {
  checkNumbers(given);
  // Two channels share one swing.
  const options =
    given.second === undefined || signal.includes("@") ? given : { ...given, level: given.level ?? DEFAULT_LEVEL / 2 };
  const { progress = (): void => {}, mismatchS = USUAL_PIN.mismatchS, jitterS = 0, filter = null, seed = 1 } = options;
  const board = findBoard(options.board ?? DEFAULT_BOARD);
  const { source, second, warnings } = readSources(signal, options);
  const player =
    options.player === undefined ? suitedSpiPlayer(board, { options, source }) : findPlayer(options.player);
  requireSuitedPlayer(player, source, options);
  const legal = player.pins(board, options);
  if (legal.length === 0) {
    const able = listBoards().filter((other) => player.pins(other, options).length > 0);
    throw new InputError(
      `The ${player.name} player does not run on the ${board.id}. Choose another --player, or a --board from ${able.map(({ id }) => id).join(", ")}.`,
    );
  }
  const gpio = findPin(board, options.pin, legal, `the ${player.name} player`);
  const job: Job = { options, source, second, board, gpio, faults: { mismatchS, jitterS, filter }, seed, progress };
  const { ordinaryWaveform, spectrum, ...planned } = await player.plan(job);
  // File names only: a design is shared, and must not depend on where it was made.
  const request = {
    signal: source.kind === "samples" ? basename(signal) : signal,
    ...options,
    ntf: options.ntf && basename(options.ntf),
    seed,
    progress: undefined,
  };
  const design = {
    request,
    board: board.id,
    pin: pinName(board, gpio),
    gpio,
    player: player.name,
    isExcerpt: !player.loops,
    faults: job.faults,
    ...planned,
  };
  return {
    design: { ...design, warnings: [...warnings, ...planned.warnings, ...shortfalls(design, options)] },
    ordinaryWaveform,
    spectrum,
  };
}

/** Designs the waveform for `signal`, a name such as `sine:1k` or the path of a WAV or CSV file. It writes nothing. */
export async function designWaveform(signal: string, options: MakeOptions = {}): Promise<Design> {
  return (await plan(signal, options)).design;
}

export interface Made {
  readonly design: Design;
  /** The paths written. */
  readonly files: string[];
}

/** Designs the waveform, and writes `folder` with its design, edges, report and firmware. */
export async function make(signal: string, folder: string, options: MakeOptions = {}): Promise<Made> {
  requireWritable(folder, [DESIGN_FILE, VCD_FILE, REPORT_FILE]);
  const { design, ordinaryWaveform, spectrum } = await plan(signal, options);
  const board = findBoard(design.board);
  options.progress?.("building the firmware", 0);
  // The compiler runs in a process of its own, so the report is drawn meanwhile.
  const building = findPlayer(design.player).firmware(design, board);
  const files = {
    [DESIGN_FILE]: designFileText(design),
    [VCD_FILE]: waveformVcd(design.waveform),
    [REPORT_FILE]: designReport(design, board, ordinaryWaveform, spectrum),
    ...(await building),
  };
  writeFolder(folder, files);
  return { design, files: Object.keys(files).map((name) => join(folder, name)) };
}
