import { InputError } from "../../support/errors.js";
import type { NtfMethod } from "./method.js";
import { binaryVectors } from "./methods/binary-vectors.js";
import { classic } from "./methods/classic.js";
import { filterOptimal } from "./methods/filter-optimal.js";
import { limiterCoder } from "./methods/limiter-coder.js";
import { minMax } from "./methods/min-max.js";
import { movingHorizon } from "./methods/moving-horizon.js";
import { overloadFree } from "./methods/overload-free.js";
import { stereo } from "./methods/stereo.js";

export const NTF_METHODS: readonly NtfMethod[] = [
  classic,
  filterOptimal,
  minMax,
  overloadFree,
  movingHorizon,
  limiterCoder,
  stereo,
  binaryVectors,
];

export function findNtfMethod(name: string): NtfMethod {
  const method = NTF_METHODS.find((one) => [one.name, ...one.aliases].includes(name.toLowerCase()));
  if (method) return method;
  throw new InputError(`There is no method "${name}". Choose from ${NTF_METHODS.map((one) => one.name).join(", ")}.`);
}
