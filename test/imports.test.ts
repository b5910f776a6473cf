import { expect, test } from "vitest";
import { importFault } from "../scripts/check-imports.js";

test.each([
  ["host-sim/pwm/a.ts", "../signal/b.js", true],
  ["host-sim/pwm/deep/a.ts", "../../../src/b.js", true],
  ["devs/a.ts", "@devicescript/spi", true],
  ["host-sim/signal/a.ts", "../pwm/b.js", false],
  ["host-sim/pwm/a.ts", "../shaping/b.js", false],
  ["host-sim/cli/a.ts", "../../devs/b.js", false],
  ["src/a.ts", "../host-sim/math/b.js", false],
  ["src/a.ts", "node:fs", false],
])("%s importing %s is allowed: %s", (file, specifier, allowed) => {
  expect(importFault(file, specifier) === null).toBe(allowed);
});
