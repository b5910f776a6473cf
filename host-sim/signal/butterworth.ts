/** Butterworth filters. Digital ones come from the bilinear transform, with edges as fractions of the Nyquist frequency. */
import * as C from "../math/complex.js";
import { gainAt, type ZerosPoles } from "../math/transfer-function.js";
import { InputError, requireInteger } from "../support/errors.js";

/** The analog low-pass with its corner at `cornerRadPerS`. */
export function analogButterworth(order: number, cornerRadPerS: number): ZerosPoles {
  requireInteger("A Butterworth filter's order", order, 1, 32);
  const poles = Array.from({ length: order }, (_, i) => {
    const angle = (Math.PI * (2 * i + 1 - order)) / (2 * order);
    return C.scale(C.polar(cornerRadPerS, angle), -1);
  });
  return { zeros: [], poles, gain: cornerRadPerS ** order };
}

function prewarp(edge: number): number {
  if (!(edge > 0 && edge < 1))
    throw new InputError(`A filter's edge must lie between 0 and half the sample rate, not at ${edge} of that.`);
  return Math.tan((Math.PI * edge) / 2);
}

function bilinear(analogPoles: readonly C.Complex[], realZeros: number[], unityRadians: number): ZerosPoles {
  const one = C.complex(1);
  const poles = analogPoles.map((pole) => C.divide(C.add(one, pole), C.subtract(one, pole)));
  const zeros = realZeros.map((zero) => C.complex(zero));
  return { zeros, poles, gain: 1 / gainAt({ zeros, poles, gain: 1 }, unityRadians) };
}

export function butterworthLowpass(order: number, edge: number): ZerosPoles {
  return bilinear(analogButterworth(order, prewarp(edge)).poles, new Array(order).fill(-1), 0);
}

export function butterworthHighpass(order: number, edge: number): ZerosPoles {
  return bilinear(analogButterworth(order, prewarp(edge)).poles, new Array(order).fill(1), Math.PI);
}

/** It has twice `order` poles. */
export function butterworthBandpass(order: number, lowEdge: number, highEdge: number): ZerosPoles {
  const [low, high] = [prewarp(lowEdge), prewarp(highEdge)];
  if (!(high > low)) throw new InputError("A band-pass filter's upper edge must lie above its lower edge.");
  const poles = analogButterworth(order, (high - low) / 2).poles.flatMap((pole) => {
    const spread = C.sqrt(C.subtract(C.multiply(pole, pole), C.complex(low * high)));
    return [C.add(pole, spread), C.subtract(pole, spread)];
  });
  return bilinear(
    poles,
    poles.map((_, i) => (i < order ? 1 : -1)),
    2 * Math.atan(Math.sqrt(low * high)),
  );
}
