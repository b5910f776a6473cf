/** The per-bit steps of converters that decide with one comparator. The caller gives the threshold of each decision. */

/** x <- beta x - bit * step (Daubechies, DeVore, Güntürk and Vaishampayan 2001). With beta 2 it is a binary converter. */
export class BetaLoop {
  /** Load a sample here, then take its bits, the weightiest first. */
  state: number;
  private beta: number;
  private step: number;
  private tieIsOne: boolean;

  constructor(beta: number, step: number, tieIsOne: boolean) {
    this.state = 0;
    this.beta = beta;
    this.step = step;
    this.tieIsOne = tieIsOne;
  }

  next(threshold: number): number {
    const amplified = this.beta * this.state;
    const bit = amplified > threshold || (this.tieIsOne && amplified === threshold) ? 1 : 0;
    this.state = amplified - bit * this.step;
    return bit;
  }
}

/** x <- scale (1 + bit (beta - 1)) - beta x (Kohda, Hironaka and Aihara, "Negative β-encoder"). */
export class NegativeBetaLoop {
  /** Load a sample here, then take its bits, the weightiest first. */
  state: number;
  private beta: number;
  private scale: number;

  constructor(beta: number, scale: number) {
    this.state = 0;
    this.beta = beta;
    this.scale = scale;
  }

  next(threshold: number): number {
    const amplified = this.beta * this.state;
    const bit = amplified >= threshold ? 1 : 0;
    this.state = this.scale * (1 + bit * (this.beta - 1)) - amplified;
    return bit;
  }
}

/** First-order sigma-delta that decides on the state before the sample is added. A 1 stands for +1, a 0 for -1. */
export class FlakySigmaDelta {
  state: number;

  constructor() {
    this.state = 0;
  }

  next(sample: number, threshold: number): number {
    const bit = this.state > threshold ? 1 : 0;
    this.state += sample - (2 * bit - 1);
    return bit;
  }
}
