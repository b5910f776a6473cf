import { InputError } from "../../support/errors.js";
import type { PinMethod } from "./method.js";
import { deltaSigma, PUBLISHED_ONE_BIT } from "./one-bit.js";
import { naturalPwm, uniformPwm } from "./plain-pwm.js";
import { correctedPwm, distortionFreePwm } from "./searched-pwm.js";
import { stereoMultiplex } from "./stereo.js";

export const PIN_METHODS: readonly PinMethod[] = [
  distortionFreePwm,
  correctedPwm,
  uniformPwm,
  naturalPwm,
  deltaSigma,
  ...PUBLISHED_ONE_BIT,
  stereoMultiplex,
];

/** `--method auto` tries these, one of each family, and the other one-bit methods if their family is in the running. */
export const CONTENDERS: readonly PinMethod[] = [distortionFreePwm, deltaSigma];

export function findPinMethod(name: string): PinMethod {
  const method = PIN_METHODS.find((known) => known.name === name || known.aliases?.includes(name));
  if (method) return method;
  throw new InputError(
    `There is no method "${name}". Choose from auto, ${PIN_METHODS.map((known) => known.name).join(", ")}.`,
  );
}
