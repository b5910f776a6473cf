import { InputError } from "../../support/errors.js";
import type { PinMethod } from "./method.js";
import { deltaSigma } from "./one-bit.js";
import { naturalPwm, uniformPwm } from "./plain-pwm.js";
import { correctedPwm, distortionFreePwm } from "./searched-pwm.js";

export const PIN_METHODS: readonly PinMethod[] = [distortionFreePwm, correctedPwm, uniformPwm, naturalPwm, deltaSigma];

/** The methods among which `--method auto` chooses. */
export const CONTENDERS: readonly PinMethod[] = [distortionFreePwm, deltaSigma];

export function findPinMethod(name: string): PinMethod {
  const method = PIN_METHODS.find((known) => known.name === name || known.aliases?.includes(name));
  if (method) return method;
  throw new InputError(
    `There is no method "${name}". Choose from auto, ${PIN_METHODS.map((known) => known.name).join(", ")}.`,
  );
}
