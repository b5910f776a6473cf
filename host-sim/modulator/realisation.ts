/** The four classic loop filters, with the coefficients of Schreier and Temes, Understanding Delta-Sigma Data Converters. */
import * as C from "../math/complex.js";
import { blocks, infinityNorm, type Matrix, matAdd, matrixOf } from "../math/matrix.js";
import { type Polynomial, polyAdd, polyMultiply, polyRoots } from "../math/polynomial.js";
import { type StateSpace, toTransferFunction } from "../math/state-space.js";
import type { TransferFunction, ZerosPoles } from "../math/transfer-function.js";
import { mean } from "../math/vector.js";
import { InputError, requireFinite } from "../support/errors.js";
import { chainCoefficients, type LoopForm, poleZeroNtf } from "./chain-coefficients.js";
import { type Ntf, type PoleZeroNtf, requireNtf } from "./modulator.js";

export type { LoopForm };

export interface Realisation {
  readonly form: LoopForm;
  /** One for each integrator: feedback from the output (FB), or feed-forward to the quantizer (FF). */
  readonly a: readonly number[];
  /** One for each resonator. */
  readonly g: readonly number[];
  /** From the input to each integrator, and last to the quantizer. */
  readonly b: readonly number[];
  /** The gain after each integrator (FB), or before it (FF). */
  readonly c: readonly number[];
}

export const LOOP_FORMS: readonly LoopForm[] = ["CIFB", "CIFF", "CRFB", "CRFF"];

/** One coefficient's place in the ABCD matrix. An undelayed link reads its source's new value. */
interface Link {
  readonly name: "a" | "g" | "b" | "c";
  readonly index: number;
  readonly to: number;
  readonly from: number;
  readonly sign: number;
  readonly undelayed: boolean;
}

function requireForm(form: LoopForm): void {
  if (!LOOP_FORMS.includes(form)) throw new InputError(`The form must be ${LOOP_FORMS.join(", ")}, not "${form}".`);
}

/** Rows are the integrators, then the quantizer. Columns are the integrators, the input, then the output. */
function wiring(form: LoopForm, order: number): Link[] {
  requireForm(form);
  const odd = order % 2;
  const links: Link[] = [];
  const link = (name: Link["name"], index: number, to: number, from: number, sign: number): void => {
    const undelayed =
      from < order && (form === "CRFB" ? from % 2 === odd && from >= odd : form === "CRFF" && from % 2 === 1);
    links.push({ name, index, to, from, sign, undelayed });
  };
  for (let i = 0; i <= order; i++) link("b", i, i, order, 1);
  for (let i = odd; i < order; i += 2) link("g", i >> 1, i, i + 1, -1);
  for (let i = 0; i < order; i++) {
    if (form.endsWith("FB")) {
      link("a", i, i, order + 1, -1);
      link("c", i, i + 1, i, 1);
    } else {
      link("a", i, order, i, 1);
      link("c", i, i, i === 0 ? order + 1 : i - 1, i === 0 ? -1 : 1);
    }
  }
  return links;
}

/** Coefficients for an NTF, with a signal transfer function of 1. CIFB and CIFF move each zero's real part to 1. */
export function realiseNtf(ntf: Ntf, form: LoopForm = "CRFB"): Realisation {
  requireNtf(ntf);
  requireForm(form);
  const { a, g } = chainCoefficients(poleZeroNtf(ntf), form);
  const b = form.endsWith("FB") ? a : a.map((_, i) => Number(i === 0));
  return { form, a, g, b: [...b, 1], c: a.map(() => 1) };
}

/** The loop filter as one matrix [A B; C D]. Its inputs are the modulator's input and output, in that order. */
export const abcdMatrix = ({ a, b, c, d }: StateSpace): Matrix =>
  blocks([
    [a, b],
    [c, d],
  ]);

/** Undoes `abcdMatrix`. */
export function splitAbcd(abcd: Matrix): StateSpace {
  const order = abcd.length - 1;
  if (order < 1 || abcd.some((row) => row.length !== order + 2)) {
    throw new InputError("An ABCD matrix of order n needs n + 1 rows of n + 2 numbers.");
  }
  const [top, bottom] = [abcd.slice(0, order), abcd.slice(order)];
  const left = (rows: Matrix): Matrix => rows.map((row) => row.slice(0, order));
  const right = (rows: Matrix): Matrix => rows.map((row) => row.slice(order));
  return { a: left(top), b: right(top), c: left(bottom), d: right(bottom) };
}

/** The loop filter: inputs are the modulator's input and output, and its own output goes to the quantizer. */
export function realisationStateSpace(realisation: Realisation): StateSpace {
  const { form, a, g, b, c } = realisation;
  const order = a.length;
  if (g.length !== order >> 1 || b.length !== order + 1 || c.length !== order) {
    throw new InputError(`With ${order} values in a, g needs ${order >> 1}, b ${order + 1} and c ${order}.`);
  }
  const rows = matrixOf(order + 1, order + 2, (i, j) => Number(i === j && i < order));
  const links = wiring(form, order).sort((p, q) => Number(p.undelayed) - Number(q.undelayed));
  for (const { name, index, to, from, sign, undelayed } of links) {
    const gain = sign * realisation[name][index];
    if (undelayed) rows[to] = rows[to].map((value, j) => value + gain * rows[from][j]);
    else rows[to][from] = gain;
  }
  return splitAbcd(rows);
}

/** Reads the coefficients back out of a loop filter that has the form's wiring. */
export function realisationFromStateSpace(loop: StateSpace, form: LoopForm): Realisation {
  const abcd = abcdMatrix(loop);
  const rows = [...abcd];
  const found: Record<Link["name"], number[]> = { a: [], g: [], b: [], c: [] };
  const links = wiring(form, loop.a.length).sort((p, q) => Number(q.undelayed) - Number(p.undelayed));
  for (const { name, index, to, from, sign, undelayed } of links) {
    const gain = rows[to][from];
    found[name][index] = sign * gain + 0;
    if (undelayed) rows[to] = rows[to].map((value, j) => value - gain * rows[from][j]);
  }
  const realisation = { form, ...found };
  if (!(infinityNorm(matAdd(abcdMatrix(realisationStateSpace(realisation)), abcd, -1)) <= 1e-9 * infinityNorm(abcd))) {
    throw new InputError(`This loop filter is not wired as ${form}. Name its own form, or realise its NTF afresh.`);
  }
  return realisation;
}

/** A loop filter as a state-space system, checked for a shape that can be closed round a quantizer. */
export function loopStateSpace(loop: StateSpace | Realisation): StateSpace {
  const system = splitAbcd(abcdMatrix("form" in loop ? realisationStateSpace(loop) : loop));
  requireFinite("The loop filter", abcdMatrix(system).flat());
  if (system.d[0][1] === 0) return system;
  throw new InputError("The output reaches the quantizer without delay. Set the last of D to 0.");
}

/**
 * The loop filter's denominator and its two numerators, in powers of z - origin. About the middle of the zeros, zeros
 * that crowd together can be told apart. States that only delay an input lie far from there, so they are kept aside.
 */
function shiftedPolynomials({ a, b, c, d }: StateSpace): {
  origin: number;
  denominator: number[];
  numerators: number[][];
} {
  const kept = [...a.keys()].filter((i) => a[i].some((value) => value !== 0));
  const delays = [...a.keys()].filter((i) => !kept.includes(i));
  const origin = kept.length > 0 ? mean(kept.map((i) => a[i][i])) : 0;
  const shifted = kept.map((i) => kept.map((j) => a[i][j] - (i === j ? origin : 0)));
  const path = (from: Matrix, direct: Matrix, k: number): TransferFunction =>
    toTransferFunction({
      a: shifted,
      b: kept.map((i) => [from[i][k]]),
      c: [kept.map((i) => c[0][i])],
      d: [[direct[0][k]]],
    });
  const undelayed = (p: Polynomial): number[] => polyMultiply(p, delays.length > 0 ? [1, origin] : [1]);
  const numerators = [0, 1].map((k) =>
    delays.reduce((p, i) => polyAdd(p, path(a, c, i).numerator, b[i][k]), undelayed(path(b, d, k).numerator)),
  );
  return { origin, denominator: undelayed(path(b, d, 0).denominator), numerators };
}

/** The NTF and the signal transfer function of a loop filter whose quantizer acts as the gain `quantizerGain`. */
export function loopTransferFunctions(
  loop: StateSpace | Realisation,
  quantizerGain: number = 1,
): { ntf: PoleZeroNtf; stf: ZerosPoles } {
  const { origin, denominator, numerators } = shiftedPolynomials(loopStateSpace(loop));
  const [fromInput, fromOutput] = numerators;
  const roots = (p: Polynomial): C.Complex[] => polyRoots(p).map(({ re, im }) => C.complex(re + origin, im));
  const poles = roots(polyAdd(denominator, fromOutput, -quantizerGain));
  const gain = quantizerGain * (fromInput.find((value) => value !== 0) ?? 0);
  return { ntf: { zeros: roots(denominator), poles }, stf: { zeros: roots(fromInput), poles, gain } };
}
