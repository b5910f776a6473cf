/** The figures of the control designs as labelled text, for the terminal and the reports alike. */

import type { CtLoopFigures } from "../control/ct-loop/analysis.js";
import type { CtLoop } from "../control/ct-loop/model.js";
import type { PlantQuantizer } from "../control/linear/guarantee.js";
import type { LoopAssessment } from "../control/nonlinear/assess.js";
import { ntfOrder } from "../modulator/modulator.js";
import { brief, formatDb, formatQuantity } from "../support/quantity.js";

type Line = readonly [label: string, value: string];

const span = (range: readonly number[]): string => `${brief(range[0])} to ${brief(range[range.length - 1])}`;

export function ctLoopLines(loop: CtLoop, figures: CtLoopFigures, rateHz: number | null): Line[] {
  const { stable, unstablePoles, poleRadius, robustness, gainTolerance, delayLimit } = figures;
  const percent = (share: number): string => `${share > 0 ? "+" : ""}${(100 * share).toFixed(0)}%`;
  const timeConstants = rateHz && loop.gains.map((gain) => formatQuantity(1 / (gain * rateHz), "s")).join(", ");
  return [
    ["Gains", loop.gains.map((gain) => brief(gain, 6)).join(", ")],
    ...(timeConstants ? [["RC products", timeConstants] as const] : []),
    ["Direct gain", brief(loop.directGain ?? 0, 6)],
    [
      "Stability",
      `${stable ? "stable" : `UNSTABLE, with ${unstablePoles} pole(s) outside`}; pole radius ${brief(poleRadius)}`,
    ],
    ["Robustness", `${brief(robustness)} (peak NTF gain ${brief(1 / robustness)})`],
    ["SNR, linear model", formatDb(figures.snrDb)],
    [
      "SNR, simulated",
      stable && figures.simulatedSnrDb === null ? "the loop ran away" : formatDb(figures.simulatedSnrDb),
    ],
    ["Gain error survived", gainTolerance?.map(percent).join(" to ") ?? "–"],
    ["Delay limit", delayLimit === null ? "–" : `${brief(delayLimit, 3)} samples`],
  ];
}

export function quantizerLines(quantizer: PlantQuantizer, worstError: number): Line[] {
  const { ntf, levels, step, inputRange, peakError, plainPeakError } = quantizer;
  const used = "taps" in ntf ? ntf.taps.filter((tap) => tap !== 0).length - 1 : 0;
  return [
    ["Guaranteed peak error", `${brief(peakError)}, for any input from ${span(inputRange)}`],
    ["Plain rounding", `${brief(plainPeakError)}, which is ${brief(plainPeakError / peakError, 3)} times that`],
    ["Hardest input found", `${brief(worstError)}, simulated`],
    ["Levels", `${levels.length}, from ${span(levels)}, a step of ${brief(step, 6)}`],
    ["Filter", "taps" in ntf ? `${used} tap(s) over the last ${ntfOrder(ntf)} error(s)` : `order ${ntfOrder(ntf)}`],
    ["Feedback norm", brief(quantizer.feedbackNorm, 6)],
  ];
}

export function loopLines({ limit, growth }: LoopAssessment): Line[] {
  return [
    ["Error limit E", `${brief(limit.peakError)}${limit.estimated ? " (estimated by a search of the region)" : ""}`],
    ["Least in the region", brief(limit.floor)],
    [
      "Growth a sample",
      `ideal loop ${brief(growth.ideal, 3)}, inverse ${brief(growth.inverse, 3)}, model copy ${brief(growth.copy, 3)}`,
    ],
  ];
}

/** A heading row, then one row a form. */
export function verdictRows({ verdicts }: LoopAssessment): string[][] {
  return [
    ["Form", "Peak error", "Bound", "Held", "Drift", "Actuator range"],
    ...verdicts.map(({ form, peakError, bound, withinBound, peakDrift, actuatorRange, settledAt }) => [
      form,
      `${brief(peakError)}${settledAt === null ? "" : ` from sample ${settledAt}`}`,
      brief(bound),
      withinBound === null ? "–" : withinBound ? "yes" : "NO",
      brief(peakDrift, 3),
      span(actuatorRange),
    ]),
  ];
}
