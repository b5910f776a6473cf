/** De Vuyst, Rombouts, De Maeyer and Gielen 2010: order 4, an oversampling ratio of 16, 16 levels and 80 dB. */
import { analyseCtLoop, type CtLoopFigures } from "../control/ct-loop/analysis.js";
import type { CtLoop } from "../control/ct-loop/model.js";
import { butterworthNtf, referenceCtLoop } from "../control/ct-loop/reference.js";
import { designRobustCtLoop } from "../control/ct-loop/robust.js";
import { polyFromRoots } from "../math/polynomial.js";
import type { Case, Check } from "./case.js";

const CONVERTER = { osr: 16, levelCount: 16 };
const REAL = { delay: 0.25, gainBandwidth: 1 };

const figuresOf = (loop: CtLoop): CtLoopFigures => analyseCtLoop(loop, CONVERTER);

function row(name: string, published: number | null, expected: number, got: number | null, tolerance: number): Check {
  return { case: name, published, expected, got: got ?? NaN, tolerance };
}

const rows = (name: string, expected: number[], got: readonly number[], tolerance: number): Check[] =>
  expected.map((value, i) => row(`${name} ${i + 1}`, null, value, got[i], tolerance));

function optimum(name: string, direct: boolean, robustness: number[], gainError: number): Case {
  const [published, expected, tolerance] = robustness;
  return {
    slow: true,
    run: () => {
      const figures = figuresOf(designRobustCtLoop({ order: 4, ...CONVERTER, ...REAL, direct, snrDb: 80 }));
      const [down, up] = figures.gainTolerance ?? [0, 0];
      return [
        row(`${name}: robustness`, published, expected, figures.robustness, tolerance),
        { ...row(`${name}: SNR, dB`, 80, 80, figures.snrDb, 0), bound: "at-least" },
        { ...row(`${name}: gain error survived`, gainError, gainError, Math.min(-down, up), 0), bound: "at-least" },
      ];
    },
  };
}

export const cases: Case[] = [
  {
    run: () => {
      const loop = referenceCtLoop({ order: 4 }, 2.3);
      const [ideal, real] = [loop, { ...loop, ...REAL }].map(figuresOf);
      const denominator = polyFromRoots(butterworthNtf(4, 2.3).poles).slice(1);
      return [
        row("Reference NTF: SNR at a level of 0.9, dB", 80, 80.017, ideal.snrDb, 0.05),
        row("Reference NTF: robustness", 0.43, 0.43478, ideal.robustness, 1e-5),
        ...rows("Reference NTF: denominator", [-2.377764, 2.327128, -1.062571, 0.189058], denominator, 1e-5),
        ...rows("Ideal loop: gain", [1.159153, 0.69445, 0.428109, 0.220104], loop.gains, 1e-5),
        row("Ideal loop: delay limit, samples", 1 / 3, 0.3257, ideal.delayLimit, 0.002),
        row("Those gains in the real loop: unstable poles", null, 2, real.unstablePoles, 0),
        row("Those gains in the real loop: pole radius", null, 1.05945, real.poleRadius, 1e-4),
      ];
    },
  },
  {
    run: () => {
      const loop = referenceCtLoop({ order: 4, ...REAL, direct: true }, 2.3);
      const figures = figuresOf(loop);
      return [
        row("Refitted with the direct path: robustness", 0.43, 0.43472, figures.robustness, 1e-3),
        ...rows("Refitted: gain", [1.938746, 0.63181, 0.399431, 0.201929], loop.gains, 1e-3),
        row("Refitted: direct gain", null, 0.48161, loop.directGain ?? null, 1e-3),
        row("Refitted: largest gain error", null, 0.565, figures.gainTolerance?.[1] ?? null, 0.005),
      ];
    },
  },
  {
    run: () => {
      const figures = figuresOf({ gains: [1.66, 0.62, 0.32, 0.34], directGain: 0.453, ...REAL });
      return [
        row("Given gains: robustness", null, 0.47089, figures.robustness, 1e-4),
        row("Given gains: SNR, dB", null, 80.015, figures.snrDb, 0.01),
        row("Given gains: pole radius", null, 0.93901, figures.poleRadius, 1e-4),
      ];
    },
  },
  optimum("Optimum without the direct path", false, [0.2, 0.206, 0.015], 0.2),
  optimum("Optimum with the direct path", true, [0.47, 0.4746, 0.01], 0.4),
];
