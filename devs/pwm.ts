import { paced } from "./paced.js";

/** A server's register that takes a share from 0 to 1, or a printer in the VM, which has no servers. */
export interface DutyOutput {
  write(share: number): Promise<void>;
}

export interface DutySteps {
  next(): number;
}

/** Steps from a table in flash, two bytes each with the high byte first, again and again. */
export class DutyTable implements DutySteps {
  private readonly table: Buffer;
  private at: number;

  constructor(table: Buffer) {
    this.table = table;
    this.at = 0;
  }

  next(): number {
    const at = this.at;
    this.at = (at + 2) % this.table.length;
    return (this.table[at] << 8) | this.table[at + 1];
  }
}

/**
 * Writes `count` duties, each out of `steps`. The server drops the register's low bits, so each write aims at the middle
 * of its step. That also avoids an exact zero, at which the light-bulb server stops driving the pin.
 */
export async function playDuties(
  output: DutyOutput,
  duties: DutySteps,
  steps: number,
  intervalMs: number,
  count: number,
): Promise<void> {
  await paced(intervalMs, count, async () => await output.write((duties.next() + 0.5) / steps));
}
