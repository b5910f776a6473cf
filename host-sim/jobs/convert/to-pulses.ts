/** PWM output: compare values, or the pin's bits. */
import { SampleQueue } from "../../audio/sample-queue.js";
import type { BitWriter } from "../../formats/bit-writers.js";
import { binaryDutyWriter, csvDutyWriter, type DutyWriter, MOST_TICKS_PER_PULSE } from "../../formats/duty-stream.js";
import { clamp } from "../../math/special.js";
import { PwmStream } from "../../pwm/pwm-stream.js";
import { packBits } from "../../signal/waveform.js";
import { InputError } from "../../support/errors.js";
import { formatQuantity } from "../../support/quantity.js";
import { type ConvertFormat, type ConvertOptions, DSD64_HZ, requireOnly } from "./options.js";
import { pinAudio } from "./pin-audio.js";
import { finalLengthAt } from "./source.js";
import { type Findings, type Job, resampled } from "./stages.js";
import { bitWriter } from "./to-bits.js";

const DEFAULT_CARRIER_HZ = 8 * 44100;
const DEFAULT_TICKS = 256;
const FEWEST_TICKS = 8;
/** Carrier periods for a cycle of the band's edge: by default, and at the very least. */
const PULSES_A_CYCLE = { usual: 8, least: 4 };
/** Pulses go in this many at a time, which is how closely a clamped one is timed. */
const STEP = 1024;

function pulseTiming(
  { rateHz, carrierHz }: ConvertOptions,
  bits: boolean,
): { tickRateHz: number; ticksPerPulse: number } {
  const tickRateHz = rateHz ?? (bits ? 4 * DSD64_HZ : DEFAULT_TICKS * (carrierHz ?? DEFAULT_CARRIER_HZ));
  const nearest = Math.round(tickRateHz / (carrierHz ?? DEFAULT_CARRIER_HZ));
  const ticksPerPulse = carrierHz === undefined ? Math.max(2 * FEWEST_TICKS, nearest) : nearest;
  if (ticksPerPulse < FEWEST_TICKS || ticksPerPulse > MOST_TICKS_PER_PULSE) {
    throw new InputError(
      `That rate and carrier give ${ticksPerPulse} ticks a pulse, and ${FEWEST_TICKS} to ${MOST_TICKS_PER_PULSE} are possible. Change --rate or --carrier.`,
    );
  }
  return { tickRateHz, ticksPerPulse };
}

/** Draws pulses as bits. The last pulse may run past the end, so the newest period is held back until `end`. */
function pulseDrawer(writer: BitWriter, ticksPerPulse: number): { write: DutyWriter; end(bitCount: number): void } {
  let held: Uint8Array[] = [];
  let written = 0;
  const flush = (count: number): void => {
    writer.write(held.map((bits) => packBits(bits.subarray(0, count))));
    held = held.map((bits) => bits.subarray(count));
    written += count;
  };
  return {
    write(channels) {
      held = channels.map((edges, channel) => {
        const before = held[channel] ?? [];
        const bits = new Uint8Array(before.length + (edges.length / 2) * ticksPerPulse);
        bits.set(before);
        for (let i = 0, start = before.length; i < edges.length; i += 2, start += ticksPerPulse) {
          bits.fill(1, start + edges[i], start + edges[i + 1]);
        }
        return bits;
      });
      flush(8 * Math.floor(Math.max(0, held[0].length - ticksPerPulse) / 8));
    },
    end(bitCount) {
      flush(bitCount - written);
      writer.end(bitCount);
    },
  };
}

export async function toPulses(job: Job, format: Exclude<ConvertFormat, "wav">): Promise<Findings> {
  const { source, sink, options, log, warnings } = job;
  const { channelCount } = source;
  requireOnly(options, "PWM output", "method", "carrierHz");
  const asBits = format === "dsf" || format === "raw";
  const { tickRateHz, ticksPerPulse } = pulseTiming(options, asBits);
  const carrierHz = tickRateHz / ticksPerPulse;
  if (options.carrierHz !== undefined && Math.abs(carrierHz / options.carrierHz - 1) > 1e-9) {
    warnings.push(`The carrier is ${formatQuantity(carrierHz, "Hz", 7)}, to make it a whole ${ticksPerPulse} ticks.`);
  }
  const audio = pinAudio(job, carrierHz / PULSES_A_CYCLE.usual);
  const { level, bandHz, keptHz } = audio;
  if (bandHz > carrierHz / PULSES_A_CYCLE.least) {
    const least = formatQuantity(PULSES_A_CYCLE.least * bandHz, "Hz");
    throw new InputError(`That band needs a carrier of ${least} or more. Raise --carrier, or narrow --band.`);
  }
  const drawer = asBits ? pulseDrawer(bitWriter(job, format, tickRateHz), ticksPerPulse) : null;
  const write =
    drawer?.write ??
    (format === "csv" ? csvDutyWriter(sink, { tickRateHz, ticksPerPulse, channelCount }) : binaryDutyWriter(sink));

  const streams = Array.from(
    { length: channelCount },
    () => new PwmStream({ carrierHz, ticksPerPulse, bandHz, peak: level }),
  );
  const queues = streams.map(() => new SampleQueue());
  let [fed, written] = [0, 0];
  const flush = async (): Promise<void> => {
    const pulses = Math.min(...queues.map((queue) => queue.length >> 1));
    const inPeriod = (edge: number, i: number, channel: number): number => {
      const tick = edge - (written + (i >> 1)) * ticksPerPulse;
      if (tick < 0 || tick > ticksPerPulse) log.note(channel, edge / tickRateHz);
      return clamp(tick, 0, ticksPerPulse);
    };
    write(
      queues.map((queue, channel) => Uint16Array.from(queue.take(2 * pulses), (edge, i) => inPeriod(edge, i, channel))),
    );
    written += pulses;
    await job.settle();
  };
  const advance = (edgesOf: (stream: PwmStream, channel: number) => Float64Array): Promise<void> => {
    for (const [channel, stream] of streams.entries()) {
      const { clamped } = stream;
      queues[channel].append(edgesOf(stream, channel));
      if (stream.clamped > clamped) log.note(channel, fed / carrierHz);
    }
    return flush();
  };

  const pulseCount = (): number => Math.ceil(finalLengthAt(source, tickRateHz) / ticksPerPulse);
  for await (const channels of resampled(source, audio, { toHz: carrierHz, bandHz: keptHz }, pulseCount).pieces) {
    for (let at = 0; at < channels[0].length; at += STEP) {
      const steps = channels.map((samples) => samples.subarray(at, at + STEP).map((sample) => level * sample));
      await advance((stream, channel) => stream.push(steps[channel]));
      fed += steps[0].length;
    }
  }
  await advance((stream) => stream.finish());
  drawer?.end(finalLengthAt(source, tickRateHz));
  const retries = streams.reduce((total, stream) => total + stream.retries, 0);
  if (retries > 0)
    warnings.push(`The edge search fell back to a noisier setting ${retries} times. Lower --level, or raise --rate.`);
  return { method: "pwm", bitRateHz: tickRateHz, carrierHz, ticksPerPulse, level, bandHz };
}
