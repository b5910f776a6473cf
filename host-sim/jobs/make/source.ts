/** Reads the signal that `make` is given. */
import { DEFAULT_LEVEL, isSignalName, parseSignalTerms } from "../../signal/sources.js";
import { InputError } from "../../support/errors.js";
import { loadRecording, requireNoFileOptions } from "../load-signal.js";
import { clockSource } from "./clock.js";
import type { MakeOptions, Source } from "./design.js";
import { refuseOptions } from "./flags.js";

function readSource(signal: string, options: MakeOptions): { source: Source; warnings: readonly string[] } {
  if (!isSignalName(signal)) {
    const { signal: source, warnings } = loadRecording(signal, options.level ?? DEFAULT_LEVEL, options);
    return { source, warnings };
  }
  requireNoFileOptions(signal, options);
  if (options.durationS !== undefined)
    throw new InputError(`--duration is for a recording, and ${signal} plays for ever. Leave it out.`);
  const clock = clockSource(signal, options);
  if (clock) return { source: clock, warnings: [] };
  const terms = parseSignalTerms(signal);
  if (options.second === undefined && terms.every((term) => term.hz === 0))
    refuseOptions(options, ["level"], "a constant");
  return { source: { kind: "terms", terms }, warnings: [] };
}

/** The signal, and with `options.second` the stereo multiplexer's other channel. */
export function readSources(
  signal: string,
  options: MakeOptions,
): { source: Source; second?: Source; warnings: readonly string[] } {
  const { second, channel = 1 } = options;
  if (second === undefined) return readSource(signal, options);
  if (isSignalName(signal) !== isSignalName(second)) {
    throw new InputError(
      "--second takes a named signal beside a named signal, and a channel of the same file beside a file.",
    );
  }
  if (isSignalName(signal))
    return { ...readSource(signal, options), second: { kind: "terms", terms: parseSignalTerms(second) } };
  return {
    ...readSource(signal, { ...options, channel }),
    second: readSource(signal, { ...options, channel: second }).source,
  };
}
