import { IntegerModulator, IntegerQuantizer, IntegerScale } from "./integer-modulator.js";

/** A scaled CRFB loop filter. Each coefficient stands for itself over 2^coefficientBits. */
export interface IntegerChain {
  readonly coefficientBits: number;
  /** From input minus output into each integrator. */
  readonly a: number[];
  /** Round each resonator. However it is rounded, the resonator's zeros stay on the unit circle. */
  readonly g: number[];
  /** From each integrator but the last into the next: powers of two. */
  readonly c: number[];
}

/** Integrators with a limiter. What goes into each is summed exactly and rounded once, a half going up. */
export class IntegratorChainModulator implements IntegerModulator {
  private readonly quantizer: IntegerQuantizer;
  private readonly chain: IntegerChain;
  private readonly unit: number;
  private readonly state: number[];

  constructor(scale: IntegerScale, chain: IntegerChain) {
    this.quantizer = new IntegerQuantizer(scale);
    this.chain = chain;
    this.unit = 1 / (1 << chain.coefficientBits);
    this.state = [];
    while (this.state.length < chain.a.length) this.state.push(0);
  }

  step(input: number): number {
    const x = this.state;
    const a = this.chain.a;
    const c = this.chain.c;
    const unit = this.unit;
    const fedBack = x[x.length - 1];
    const code = this.quantizer.choose(input + fedBack);
    // Input minus output, less what the limiter cut off.
    const residue = -fedBack - this.quantizer.error;
    let i = x.length - 2;
    for (; i >= 0; i -= 2) {
      const before = i > 0 ? c[i - 1] * x[i - 1] : 0;
      x[i] += Math.floor((before - this.chain.g[i >> 1] * x[i + 1] + a[i] * residue) * unit + 0.5);
      x[i + 1] += Math.floor((c[i] * x[i] + a[i + 1] * residue) * unit + 0.5);
    }
    if (i === -1) x[0] += Math.floor(a[0] * residue * unit + 0.5);
    return code;
  }
}
