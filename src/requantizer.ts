import { NumberList } from "./number-list.js";

/**
 * One block of a successive requantizer (Mai and Kennedy 2023, eqs. 3 to 22). It halves its input exactly, after adding
 * the first, second or third difference of a random state from -2 to 2 that makes the sum even.
 */
export class RequantizerBlock {
  private readonly order: number;
  private readonly table: NumberList;
  private readonly draws: number;
  private last: number;
  private secondLast: number;
  private thirdLast: number;

  /** `table` holds the next state plus 2, by parity, then by state, then by random draw. */
  constructor(order: number, table: NumberList) {
    this.order = order;
    this.table = table;
    this.draws = table.length / 10;
    this.last = 0;
    this.secondLast = 0;
    this.thirdLast = 0;
  }

  step(input: number, draw: number): number {
    const last = this.last;
    // The input plus the difference that would be added if the state stayed put. The state's move must share its parity.
    let sum = input;
    if (this.order === 2) sum += this.secondLast - last;
    else if (this.order === 3) sum += 3 * this.secondLast - 2 * last - this.thirdLast;
    const state = this.table[(5 * (sum & 1) + last + 2) * this.draws + draw] - 2;
    this.thirdLast = this.secondLast;
    this.secondLast = last;
    this.last = state;
    return (sum + state - last) >> 1;
  }
}
