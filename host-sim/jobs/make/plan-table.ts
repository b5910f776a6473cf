/** Chooses a method and a clock for a player that loops a table, by what each would measure on the pin. */
import { readModulatorFile } from "../../formats/modulator-file.js";
import { edgesPerSecond, IDEAL_PIN } from "../../pin/faults.js";
import { TONE_TOLERANCE } from "../../pin/fit-tones.js";
import type { PinMethod, Table, TableRequest } from "../../pin/methods/method.js";
import { CONTENDERS, findPinMethod } from "../../pin/methods/methods.js";
import { uniformPwm, uniformTable } from "../../pin/methods/plain-pwm.js";
import { type Prediction, predict, sinadWithPausesDb } from "../../pin/predict.js";
import type { Clock, Pauses } from "../../pin/spi.js";
import { InputError } from "../../support/errors.js";
import { formatQuantity } from "../../support/quantity.js";
import { clockHzOf, planClock } from "./clock.js";
import { toneBandHz } from "./default-band.js";
import type { Contender, Job, Planned } from "./design.js";
import { type Layout, layouts, type TableLimits } from "./layouts.js";

interface Entry {
  readonly method: PinMethod;
  readonly layout: Layout;
  readonly request: TableRequest;
  readonly table: Table;
  readonly prediction: Prediction;
}

/** Past this a one-bit stream gains less from its shaping than it loses to the pin's edges. */
const ONE_BIT_OSR = 80;

function methodsFor({ options: { method, ntf, carrierHz } }: Job): readonly PinMethod[] {
  const named = method === undefined || method === "auto" ? null : findPinMethod(method);
  if (ntf !== undefined && carrierHz !== undefined)
    throw new InputError("--ntf is for one-bit streams and --carrier for PWM. Keep one.");
  if (ntf !== undefined && named?.family === "pwm")
    throw new InputError(`--ntf is for one-bit streams, and ${method} is PWM. Leave one out.`);
  if (carrierHz !== undefined && named?.family === "one-bit")
    throw new InputError(`${method} has no carrier. Leave --carrier out, or set --bit-rate.`);
  if (named || ntf !== undefined) return [named ?? findPinMethod("delta-sigma")];
  return CONTENDERS.filter((contender) => carrierHz === undefined || contender.family === "pwm");
}

/** The layouts worth a try for a method. */
function shortlist(all: readonly Layout[], method: PinMethod, idealRateHz: number): Layout[] {
  const distance = (layout: Layout): number => Math.abs(Math.log(layout.clock.bitRateHz / idealRateHz));
  return method.family === "pwm" ? all.slice(0, 2) : [all.reduce((a, b) => (distance(b) < distance(a) ? b : a))];
}

function contender({ method, table: { waveform }, request, prediction }: Entry): Contender {
  return {
    method: method.name,
    bitRateHz: waveform.tickRateHz,
    edgesPerSecond: edgesPerSecond(waveform),
    idealSinadDb: predict(waveform, request.target, { ...IDEAL_PIN, filter: request.faults.filter }).sinadDb,
    sinadDb: prediction.sinadDb,
    noiseDb: prediction.noiseDb,
  };
}

/** Ordinary PWM on the winner's clock. Null if there is no room for it. */
function ordinaryEntry({ layout, request }: Entry): Entry | null {
  try {
    const ordinary = uniformTable(request);
    return {
      method: uniformPwm,
      layout,
      request,
      table: ordinary,
      prediction: predict(ordinary.waveform, request.target, request.faults),
    };
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}

function shiftWarnings({ options }: Job, { layout, table }: Entry): string[] {
  const moved = (what: string, unit: string, asked: number | undefined, real: number | null): string[] =>
    asked !== undefined && real !== null && Math.abs(real / asked - 1) > TONE_TOLERANCE * (1 + 1e-9)
      ? [
          `${what} is ${formatQuantity(real, unit, 7)}, not ${formatQuantity(asked, unit, 7)}: this clock and table come no nearer.`,
        ]
      : [];
  return [
    ...moved("The bit rate", "bit/s", options.bitRateHz, layout.clock.bitRateHz),
    ...moved("The carrier", "Hz", options.carrierHz, table.carrierHz),
    ...layout.terms.flatMap(({ askedHz, trueHz }) => moved("A tone", "Hz", askedHz, trueHz)),
  ];
}

/** `pausesOf` tells where a table of this length stops on this clock. The plan's settings hold the clock's `requestHz`. */
export async function planTable(
  job: Job,
  limits: TableLimits,
  pausesOf: (clock: Clock, lengthTicks: number) => Pauses | null,
): Promise<Planned> {
  const clockHz = clockHzOf(job.source);
  if (clockHz !== null) return planClock(job, clockHz, limits, pausesOf);
  const { options, faults, seed, progress } = job;
  const methods = methodsFor(job);
  const modulator = options.ntf === undefined ? undefined : readModulatorFile(options.ntf).modulator;
  const bandHz = toneBandHz(job);
  const all = layouts(job, limits, bandHz);
  const targets = new Map<Layout, ReturnType<Layout["target"]>>();
  const targetOf = (layout: Layout): ReturnType<Layout["target"]> => {
    const target = targets.get(layout) ?? layout.target();
    targets.set(layout, target);
    return target;
  };
  const attempt = async (method: PinMethod, layout: Layout, thorough: boolean): Promise<Entry> => {
    const { lengthTicks, clock } = layout;
    const target = targetOf(layout);
    const request: TableRequest = {
      target,
      peak: target.peak,
      lengthTicks,
      tickRateHz: clock.bitRateHz,
      minimumRunTicks: limits.minimumRunTicks,
      mostEdges: limits.mostEdges(lengthTicks / clock.bitRateHz),
      faults,
      seed,
      carrierHz: options.carrierHz,
      modulator,
      thorough,
      progress: (fraction) => progress(`${thorough ? "designing" : "trying"} ${method.name}`, fraction),
    };
    if (target.peak > 1 + 1e-9)
      throw new InputError(
        `The signal peaks at ${target.peak.toFixed(3)}, and full swing is 1. Lower --level, or the levels after @.`,
      );
    request.progress(0);
    const table = await method.design(request);
    return { method, layout, request, table, prediction: predict(table.waveform, target, faults) };
  };

  const oneBitRateHz = 2 * (modulator?.osr ?? ONE_BIT_OSR) * targetOf(all[0]).bandHz;
  const trials = methods.flatMap((method) =>
    shortlist(all, method, oneBitRateHz).map((layout) => ({ method, layout })),
  );
  const entries: Entry[] = [];
  const refusals: InputError[] = [];
  for (const { method, layout } of trials) {
    try {
      entries.push(await attempt(method, layout, trials.length === 1));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusals.push(error);
    }
  }
  if (entries.length === 0) throw refusals[0];
  const ranked = (): Entry[] => entries.sort((a, b) => a.prediction.noiseDb - b.prediction.noiseDb);
  if (trials.length > 1) entries.push(await attempt(ranked()[0].method, ranked()[0].layout, true));
  const [winner] = ranked();

  const { layout, request, table, prediction } = winner;
  const ordinary = ordinaryEntry(winner);
  const pauses = pausesOf(layout.clock, layout.lengthTicks);
  const shown = [...entries, ...(ordinary ? [ordinary] : [])];
  return {
    ...table,
    method: winner.method.name,
    bandHz: request.target.bandHz,
    tonesHz: request.target.tonesHz,
    terms: layout.terms,
    prediction,
    pauses: pauses && { ...pauses, sinadDb: sinadWithPausesDb(table.waveform, request.target, faults, pauses) },
    ordinary: ordinary && { sinadDb: ordinary.prediction.sinadDb, carrierHz: ordinary.table.carrierHz ?? 0 },
    ordinaryWaveform: ordinary?.table.waveform,
    comparison: shown
      .filter((entry, i) => shown.findIndex((other) => other.method === entry.method) === i)
      .map(contender),
    notes: [],
    warnings: shiftWarnings(job, winner),
    settings: { requestHz: layout.clock.requestHz },
  };
}
