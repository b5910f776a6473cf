/** The one-bit CRFB loop, unrolled for its order so that every integrator lives in a register. */
import type { ResonatorChain } from "./loop-filter.js";

/** Codes samples from `start` on, and returns the index of the first whose quantizer input reaches `bound`. */
export type ChainKernel = (
  chain: ResonatorChain,
  input: Float64Array,
  codes: Uint8Array,
  start: number,
  bound: number,
) => number;

const kernels = new Map<number, ChainKernel>();

/** The sums are those of `ResonatorChain.advance`, in the same order, so both give the same bits. */
function kernelSource(order: number): string {
  const each = (count: number, line: (i: number) => string): string =>
    Array.from({ length: count }, (_, i) => line(i)).join("\n");
  const resonator = (k: number): string => {
    const i = order - 2 - 2 * k;
    return `x${i} = x${i} ${i > 0 ? `+ x${i - 1}` : ""} - g${i >> 1} * x${i + 1} + a${i} * residue;
      x${i + 1} = x${i + 1} + a${i + 1} * residue + x${i};`;
  };
  return `
    const { state, a, g } = chain;
    ${each(order, (i) => `let x${i} = +state[${i}]; const a${i} = +a[${i}];`)}
    ${each(order >> 1, (i) => `const g${i} = +g[${i}];`)}
    const end = input.length;
    const limit = +bound;
    let n = start | 0;
    for (; n < end; n++) {
      const u = input[n];
      const v = u + x${order - 1};
      if (!(Math.abs(v) < limit)) break;
      const code = +(v >= 0);
      codes[n] = code;
      const residue = u - (2 * code - 1);
      ${each(order >> 1, resonator)}
      ${order % 2 === 1 ? "x0 += a0 * residue;" : ""}
    }
    ${each(order, (i) => `state[${i}] = x${i};`)}
    return n;`;
}

/** The kernel for an order. Its source depends on nothing but that whole number. */
export function chainKernel(order: number): ChainKernel {
  let kernel = kernels.get(order);
  if (!kernel) {
    kernel = new Function("chain", "input", "codes", "start", "bound", kernelSource(order)) as ChainKernel;
    kernels.set(order, kernel);
  }
  return kernel;
}
