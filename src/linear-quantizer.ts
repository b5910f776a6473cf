import { NumberList } from "./number-list.js";

/** The nearest multiple of `step`. A tie goes down, and the result is never minus zero. */
export function roundToStep(value: number, step: number): number {
  return step * Math.ceil(value / step - 0.5) + 0;
}

/** What `linearQuantizerTables` works out on the host. Each matrix is listed row after row. */
export interface LinearQuantizerTables {
  readonly step: number;
  /** The ideal closed loop's state matrix: states by states. */
  readonly closedLoop: number[];
  /** From the actuators to the state: states by actuators. */
  readonly inputGain: number[];
  /** From the state's deviation to the correction: actuators by states. */
  readonly correction: number[];
}

/**
 * The optimal quantizer for a linear loop whose actuators take only multiples of a step (Azuma and Sugie 2012, remark 1).
 * It tracks how far rounding has moved the loop's state, and cancels what that would do to the next output.
 */
export class LinearQuantizer {
  private readonly tables: LinearQuantizerTables;
  private deviation: number[];
  private spare: number[];

  constructor(tables: LinearQuantizerTables) {
    this.tables = tables;
    this.deviation = [];
    this.spare = [];
    for (let i = 0; i * i < tables.closedLoop.length; i++) {
      this.deviation.push(0);
      this.spare.push(0);
    }
  }

  /** Fills `applied` with the actuators' values for the controller's `wanted` ones. They must be two different lists. */
  next(wanted: NumberList, applied: NumberList): void {
    const tables = this.tables;
    const deviation = this.deviation;
    const following = this.spare;
    const states = deviation.length;
    const actuators = wanted.length;
    for (let k = 0; k < actuators; k++) {
      let value = wanted[k];
      for (let j = 0; j < states; j++) value += tables.correction[k * states + j] * deviation[j];
      applied[k] = roundToStep(value, tables.step);
    }
    for (let i = 0; i < states; i++) {
      let value = 0;
      for (let j = 0; j < states; j++) value += tables.closedLoop[i * states + j] * deviation[j];
      for (let k = 0; k < actuators; k++) value += tables.inputGain[i * actuators + k] * (applied[k] - wanted[k]);
      following[i] = value;
    }
    this.deviation = following;
    this.spare = deviation;
  }
}
