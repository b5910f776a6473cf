/** One-bit streams as looped tables. */
import { sinc } from "../../math/special.js";
import type { Modulator } from "../../modulator/modulator.js";
import { chooseOneBitModulator } from "../../shaping/one-bit-choice.js";
import { closeLoop } from "../../shaping/seam.js";
import { periodicSamples } from "../../signal/periodic.js";
import { waveformFromBits } from "../../signal/waveform.js";
import { InputError } from "../../support/errors.js";
import { oversampling, type PinMethod, type Table, type TableRequest } from "./method.js";

const MOST_BITS = 1 << 21;
const QUICK_CUTS = 1 << 18;

/** The target at the middle of each tick, lifted by as much as holding a bit for a tick takes away. */
function modulatorInput({ target: { signal }, lengthTicks }: TableRequest): Float64Array {
  if (lengthTicks > MOST_BITS) {
    throw new InputError(
      `A one-bit table holds ${MOST_BITS} bits at most, and this one needs ${lengthTicks}. Lower --bit-rate, or use --method pwm.`,
    );
  }
  const lifted = (part: Float64Array): Float64Array => part.map((value, k) => value / sinc(k / lengthTicks));
  return periodicSamples({ re: lifted(signal.re), im: lifted(signal.im) }, lengthTicks, 0.5);
}

function oneBitTable(bits: ArrayLike<number>, { tickRateHz, minimumRunTicks, mostEdges }: TableRequest): Table {
  const waveform = waveformFromBits(bits, tickRateHz);
  if (minimumRunTicks > 1 || waveform.edges.length > mostEdges) {
    throw new InputError(
      "This player cannot put out a one-bit stream so fast or so long. Lower --bit-rate, or use --method pwm.",
    );
  }
  return { waveform, carrierHz: null };
}

function shapedTable(modulator: Modulator, request: TableRequest): Table {
  const { seed, thorough, progress } = request;
  const { bits } = closeLoop(modulator, modulatorInput(request), {
    seed,
    cuts: thorough ? undefined : QUICK_CUTS,
    progress: (_, fraction) => progress(fraction),
  });
  return oneBitTable(bits, request);
}

export const deltaSigma: PinMethod = {
  name: "delta-sigma",
  aliases: ["classic"],
  summary: "a classic one-bit modulator, or the one in --ntf, with its seam closed by search",
  family: "one-bit",
  design: (request) =>
    shapedTable(
      request.modulator ??
        chooseOneBitModulator({ osr: oversampling(request), level: Math.min(1, request.peak) }).modulator,
      request,
    ),
};
