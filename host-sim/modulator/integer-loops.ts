/** Rounds an NTF's coefficients for one of the loops in src/, and bounds the values that the loop will hold. */
import type { IntegerLoop } from "../../src/integer-design.js";
import { complex } from "../math/complex.js";
import { identity, matAdd, matMul, matVec } from "../math/matrix.js";
import { maxAbs, sum, sumAbs } from "../math/vector.js";
import { InputError } from "../support/errors.js";
import { poleZeroNtf } from "./chain-coefficients.js";
import { ntfImpulseResponse } from "./figures.js";
import type { Ntf } from "./modulator.js";
import { loopTransferFunctions, type Realisation, realisationStateSpace, realiseNtf } from "./realisation.js";

export interface RoundedLoop {
  readonly loop: IntegerLoop;
  /** What the rounded coefficients really give. */
  readonly ntf: Ntf;
  /** The filter from the rounding of products to the output, if products are rounded at all. */
  readonly roundingPath: { readonly ntf: Ntf; readonly gain: number } | null;
  /** Bounds on the stored values and on the sums of products, for quantizer errors up to `error`. */
  bounds(error: number): { stored: number; products: number; fedBack: number };
}

const MOST_TAPS = 4096;

/** Whole numbers near `values`, which are not negative, that add up to `total`: largest remainders first. */
function apportion(values: readonly number[], total: number): number[] {
  const shares = values.map(Math.floor);
  const order = [...values.keys()].filter((i) => values[i] > 0).sort((i, j) => (values[j] % 1) - (values[i] % 1));
  for (let k = 0, missing = total - sum(shares); k < missing; k++) shares[order[k % order.length]]++;
  return shares;
}

/** Rounds the positive and the negative taps as two groups. The 1-norm cannot rise, and a zero at DC stays exact. */
function roundTaps(response: Float64Array, unit: number): number[] {
  const part = (sign: number): number[] => Array.from(response.subarray(1), (tap) => Math.max(0, sign * tap * unit));
  const [positive, negative] = [part(1), part(-1)];
  const positiveTotal = Math.floor(sum(positive) + 1e-3);
  const zeroAtDc = Math.abs(sum(response)) * unit < 0.5;
  const above = apportion(positive, positiveTotal);
  const below = apportion(negative, zeroAtDc ? positiveTotal + unit : Math.floor(sum(negative) + 1e-3));
  return above.map((tap, i) => tap - below[i]);
}

/** Error feedback. A recursive NTF becomes its impulse response, as far as that survives rounding. */
export function roundErrorFeedback(ntf: Ntf, coefficientBits: number): RoundedLoop {
  const unit = 2 ** coefficientBits;
  const rounded = roundTaps(ntfImpulseResponse(ntf), unit);
  const delayed = rounded.slice(0, rounded.findLastIndex((tap) => tap !== 0) + 1);
  if (delayed.length > MOST_TAPS) {
    throw new InputError(
      `As error feedback this NTF needs ${delayed.length} taps, and the limit is ${MOST_TAPS}. Use fewer coefficient bits.`,
    );
  }
  const places = [...delayed.keys()].filter((i) => delayed[i] !== 0);
  const filter = { coefficientBits, delays: places.map((i) => i + 1), taps: places.map((i) => delayed[i]) };
  return {
    loop: { form: "error-feedback", filter },
    ntf: { taps: [1, ...delayed.map((tap) => tap / unit)] },
    roundingPath: delayed.every((tap) => tap % unit === 0) ? null : { ntf: { taps: [1] }, gain: 1 },
    bounds: (error: number) => {
      const products = sumAbs(delayed) * error;
      return { stored: error, products, fedBack: Math.ceil(products / unit) };
    },
  };
}

/** For each integrator, the 1-norm of its response to an impulse that enters the integrators as `entry`. */
function stateGains(realisation: Realisation, entry: readonly number[]): number[] {
  const { a, b, c } = realisationStateSpace(realisation);
  const closed = matAdd(
    a,
    matMul(
      b.map((row) => [row[1]]),
      c,
    ),
  );
  const length = ntfImpulseResponse(loopTransferFunctions(realisation).ntf).length;
  const gains = entry.map(() => 0);
  for (let n = 0, state = [...entry]; n < length; n++, state = matVec(closed, state)) {
    for (let i = 0; i < gains.length; i++) gains[i] += Math.abs(state[i]);
  }
  return gains;
}

const errorGains = (realisation: Realisation): number[] =>
  stateGains(
    realisation,
    realisationStateSpace(realisation).b.map((row) => row[1]),
  );

/** A CRFB chain whose integrators are scaled by powers of two, so that each fills about as many bits as the last. */
export function roundIntegratorChain(ntf: Ntf, coefficientBits: number): RoundedLoop {
  const unit = 2 ** coefficientBits;
  const plain = realiseNtf(poleZeroNtf(ntf), "CRFB");
  const order = plain.a.length;
  const plainGains = errorGains(plain);
  const scales = plainGains.map((gain) => 2 ** Math.floor(Math.log2(plainGains[order - 1] / gain)));
  const a = plain.a.map((value, i) => Math.round(value * scales[i] * unit) + 0);
  const c = scales.slice(1).map((scale, i) => Math.round((scale / scales[i]) * unit));
  const g = plain.g.map((value, k) => Math.round((value * unit * unit) / c[2 * k + (order % 2)]));

  const real = (values: readonly number[]): number[] => values.map((value) => value / unit);
  const rounded: Realisation = { form: "CRFB", a: real(a), g: real(g), b: [...real(a), 1], c: [...real(c), 1] };
  const realised = c.includes(0) ? null : loopTransferFunctions(rounded).ntf;
  if (!realised || realised.poles.some(({ re, im }) => Math.hypot(re, im) >= 1 - 1e-9)) {
    throw new InputError(`With ${coefficientBits} coefficient bits the rounded loop is unstable. Use more bits.`);
  }
  const gains = errorGains(rounded);
  // Each integrator's rounding is at most a half, and passes through the same stable loop.
  const strays = identity(order).map((entry) => stateGains(rounded, entry));
  return {
    loop: { form: "integrator-chain", chain: { coefficientBits, a, g, c } },
    ntf: realised,
    // The first integrator's rounding outweighs the others', which the integrators before them shape.
    roundingPath: { ntf: { zeros: a.map(() => complex(0)), poles: realised.poles }, gain: 1 / scales[0] },
    bounds: (error: number) => {
      const states = gains.map((gain, i) => Math.ceil(gain * error + sum(strays.map((stray) => stray[i]))));
      const [stored, fedBack] = [maxAbs(states), states[order - 1]];
      return { stored, fedBack, products: (maxAbs(c) + maxAbs(g)) * stored + maxAbs(a) * (fedBack + error) };
    },
  };
}
