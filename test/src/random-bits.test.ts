import { expect, test } from "vitest";
import { RandomBits } from "../../src/random-bits.js";
import { runInVm } from "../support/vm.js";

test("the VM draws the same random bits as Node", async () => {
  const lines = await runInVm(`
    import { RandomBits } from "../src/index.js";
    const random = new RandomBits(12345);
    for (let i = 0; i < 400; i++) console.log(random.next(), random.bits(1 + (i % 31)));`);
  const random = new RandomBits(12345);
  expect(lines).toEqual(Array.from({ length: 400 }, (_, i) => `${random.next()} ${random.bits(1 + (i % 31))}`));
});
