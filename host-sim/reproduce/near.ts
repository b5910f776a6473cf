import type { Check } from "./case.js";

/** A check in one line. The paper prints nothing for it unless `more` says so. */
export function near(
  name: string,
  expected: number,
  got: number,
  tolerance: number,
  more: Partial<Pick<Check, "published" | "bound" | "disagreement">> = {},
): Check {
  return { case: name, published: null, expected, got, tolerance, ...more };
}
