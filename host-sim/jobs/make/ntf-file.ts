import { lookAheadNote, readModulatorFile } from "../../formats/modulator-file.js";
import type { Modulator } from "../../modulator/modulator.js";
import { InputError } from "../../support/errors.js";

/** The modulator in the file that `--ntf` names, and what the user should know of how it is run. */
export function readLowPassModulator(path: string): { modulator: Modulator; warnings: string[] } {
  const design = readModulatorFile(path);
  if (design.modulator.centre !== 0) {
    throw new InputError(
      `${path} is a band-pass modulator, and make keeps a band from DC clean. Design it without --centre.`,
    );
  }
  const note = lookAheadNote(design);
  return { modulator: design.modulator, warnings: note === null ? [] : [note] };
}
