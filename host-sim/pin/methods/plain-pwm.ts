/** PWM as one would write it oneself, with each edge at its nearest tick. */
import { naturalEdges, uniformDuties } from "../../pwm/baselines.js";
import { InputError } from "../../support/errors.js";
import { dutiesInTicks, inTicks, pulseCounts, pulseDuty, pwmTable } from "./carriers.js";
import type { PinMethod, Table, TableRequest } from "./method.js";

/** Each crossing sums the signal's lines, so a recording would take hours. */
const MOST_NATURAL_WORK = 3e7;

export function uniformTable(request: TableRequest): Table {
  const [pulses] = pulseCounts(request);
  return pwmTable(
    dutiesInTicks(uniformDuties(pulseDuty(request, pulses), { pulses }), request).map(Math.round),
    request,
  );
}

export const uniformPwm: PinMethod = {
  name: "uniform",
  aliases: ["uniform-pwm"],
  summary: "ordinary PWM: each duty is a sample of the signal",
  family: "pwm",
  design: uniformTable,
};

export const naturalPwm: PinMethod = {
  name: "natural",
  aliases: ["natural-pwm"],
  summary: "PWM as a comparator and a triangle wave make it",
  family: "pwm",
  design(request: TableRequest): Table {
    const [pulses] = pulseCounts(request);
    if (
      pulses * request.target.signal.re.filter((value, k) => value !== 0 || request.target.signal.im[k] !== 0).length >
      MOST_NATURAL_WORK
    ) {
      throw new InputError(
        "Natural PWM is for tones and short clips, and this signal is too long for it. Use --method pwm.",
      );
    }
    return pwmTable(inTicks(naturalEdges(pulseDuty(request, pulses), { pulses }), request).map(Math.round), request);
  },
};
