/** The design files of beta and control-bounded converters, and the latter's taps for firmware. */
import { z } from "zod";
import type { ControlBoundedDesign } from "../adc/control-bounded/design.js";
import type { ControlBoundedSystem } from "../adc/control-bounded/system.js";
import type { SizedFir } from "../adc/control-bounded/trials.js";
import type { BetaConverter } from "../adc/negative-beta/converter.js";
import { MARK } from "../support/files.js";
import { readJson, readJsonFile, validated } from "../support/json-file.js";

export const BETA_KIND = "beta";
export const CBADC_KIND = "cbadc";

const positive = z.number().positive();
export const matrixSchema = z.array(z.array(z.number()));

export const betaConverterSchema: z.ZodType<BetaConverter> = z.object({
  base: z.enum(["positive", "negative"]),
  beta: z.number().gt(1).max(2),
  scale: positive,
  bits: z.int().min(1).max(4096),
  threshold: positive,
  tolerance: z.number().min(0),
  errorBound: z.number().min(0),
});

export const readBetaFile = (path: string): BetaConverter =>
  readJsonFile(path, BETA_KIND, betaConverterSchema, "pinwave design beta");

const matricesSchema = z.object({
  a: matrixSchema,
  b: matrixSchema,
  c: matrixSchema,
  gamma: matrixSchema,
  decide: matrixSchema,
});

/** A circuit that a user typed: the matrices a, b, c, gamma and decide. */
export const readControlBoundedMatrices = (path: string): Omit<ControlBoundedSystem, "clockHz"> =>
  validated(path, readJson(path), matricesSchema);

/** What it takes to simulate and decode a converter, and the taps if they were sized. */
export interface ControlBoundedFile extends Pick<ControlBoundedDesign, "bandHz" | "osr" | "eta" | "system"> {
  readonly fir?: SizedFir | null;
}

export const controlBoundedSchema: z.ZodType<ControlBoundedFile> = z.object({
  bandHz: positive,
  osr: z.number().min(2).max(1024),
  eta: positive,
  system: matricesSchema.extend({ clockHz: positive }),
  fir: z
    .object({
      lookAhead: z.int().min(0),
      substeps: z.literal(1),
      decimation: z.int().min(1),
      fractionBits: z.int(),
      wordBits: z.int(),
      accumulatorBits: z.int(),
      snrDb: z.number(),
      unroundedSnrDb: z.number(),
      taps: z
        .array(
          z
            .array(z.int())
            .min(1)
            .transform((list) => Float64Array.from(list)),
        )
        .min(1)
        .refine((lists) => lists.every((list) => list.length === lists[0].length), "the lists differ in length"),
    })
    .nullish(),
});

export const readControlBoundedFile = (path: string): ControlBoundedFile =>
  readJsonFile(path, CBADC_KIND, controlBoundedSchema, "pinwave design cbadc");

/** One row a tap, one column a control. A row's lag is how many ticks before the estimate its bits lie. */
export function* tapCsvLines({ taps, lookAhead, fractionBits, decimation }: SizedFir): Generator<string> {
  yield `# ${MARK}: add each tap for a 1 and subtract it for a 0; divide by 2^${fractionBits}; decimation ${decimation}`;
  yield ["lag", ...taps.map((_, control) => `s${control + 1}`)].join(",");
  for (let i = 0; i < taps[0].length; i++) yield [i - lookAhead, ...taps.map((list) => list[i])].join(",");
}

export function* tapHeaderLines(fir: SizedFir): Generator<string> {
  const { taps, lookAhead, fractionBits, wordBits, accumulatorBits, decimation } = fir;
  const type = (bits: number): string => `int${[8, 16, 32].find((width) => bits <= width) ?? 64}_t`;
  yield* [
    `/* ${MARK}: the estimator of a control-bounded converter, with ${wordBits}-bit taps and a ${accumulatorBits}-bit sum.`,
    "   For each control c, add cbadc_taps[c][i] if its bit i ticks before the newest is 1, and subtract",
    "   it if that bit is 0. The sum over 2^CBADC_FRACTION_BITS is the input CBADC_LATENCY ticks before the newest.",
    "   It is needed only once in CBADC_DECIMATION ticks. */",
    "#ifndef CBADC_TAPS_H",
    "#define CBADC_TAPS_H",
    "",
    "#include <stdint.h>",
    "",
    `#define CBADC_CONTROLS ${taps.length}`,
    `#define CBADC_TAPS ${taps[0].length}`,
    `#define CBADC_LATENCY ${lookAhead}`,
    `#define CBADC_FRACTION_BITS ${fractionBits}`,
    `#define CBADC_DECIMATION ${decimation}`,
    "",
    `typedef ${type(accumulatorBits)} cbadc_sum_t;`,
    "",
    `static const ${type(wordBits)} cbadc_taps[CBADC_CONTROLS][CBADC_TAPS] = {`,
  ];
  for (const list of taps) {
    yield "  {";
    for (let i = 0; i < list.length; i += 12) yield `    ${list.subarray(i, i + 12).join(", ")},`;
    yield "  },";
  }
  yield* ["};", "", "#endif"];
}
