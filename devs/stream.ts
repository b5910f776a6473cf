import { ByteOutput } from "./byte-output.js";

/** For each piece, a buffer in RAM of its length. Neighbours of one length share theirs. */
function stagingBuffers(pieces: Buffer[]): Buffer[] {
  const buffers: Buffer[] = [];
  for (let i = 0; i < pieces.length; i++) {
    const shares = i > 0 && pieces[i - 1].length === pieces[i].length;
    buffers.push(shares ? buffers[i - 1] : Buffer.alloc(pieces[i].length));
  }
  return buffers;
}

/**
 * Writes the pieces of a table, each of at most 4096 bytes, in order and `repeats` times.
 * With `throughRam`, each is copied out of flash first: that lengthens the pause, but keeps a fast DMA fed.
 */
export async function playStream(
  output: ByteOutput,
  pieces: Buffer[],
  throughRam: boolean,
  repeats: number,
): Promise<void> {
  const buffers = throughRam ? stagingBuffers(pieces) : pieces;
  for (let done = 0; done < repeats; done++) {
    for (let i = 0; i < pieces.length; i++) {
      if (throughRam) buffers[i].blitAt(0, pieces[i], 0, pieces[i].length);
      await output.write(buffers[i]);
    }
  }
}
