import { ByteOutput } from "./byte-output.js";

/** Writes `table`, of at most 4096 bytes, `repeats` times. Each write is clock-exact, and a pause follows it. */
export async function playBurst(output: ByteOutput, table: Buffer, repeats: number): Promise<void> {
  // A miss in the flash cache could starve the DMA at megahertz rates, so it reads from a copy in RAM.
  const copy = Buffer.alloc(table.length);
  copy.blitAt(0, table, 0, table.length);
  for (let done = 0; done < repeats; done++) await output.write(copy);
}
