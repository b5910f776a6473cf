/** The passive low-pass between the pin and its load. */
import { abs, complex } from "../math/complex.js";
import { type TransferFunction, valueAt } from "../math/transfer-function.js";
import { InputError } from "../support/errors.js";
import { formatQuantity, parseQuantity } from "../support/quantity.js";

/** A series resistor into a capacitor, or a series inductor into a capacitor with the load across it. */
export type OutputFilter =
  | { readonly kind: "rc"; readonly ohms: number; readonly farads: number }
  | { readonly kind: "lc"; readonly henries: number; readonly farads: number; readonly loadOhms: number };

/** With this resistance a 3.3 V pin gives at most 3.3 mA. */
const USUAL_OHMS = 1000;

/** Parts for a corner frequency. The LC filter is a Butterworth one. */
export function filterForCorner(kind: OutputFilter["kind"], cornerHz: number): OutputFilter {
  const radPerS = 2 * Math.PI * cornerHz;
  if (kind === "rc") return { kind, ohms: USUAL_OHMS, farads: 1 / (radPerS * USUAL_OHMS) };
  return {
    kind,
    henries: (Math.SQRT2 * USUAL_OHMS) / radPerS,
    farads: Math.SQRT1_2 / (radPerS * USUAL_OHMS),
    loadOhms: USUAL_OHMS,
  };
}

export const FILTER_FORMS = "rc:CORNER, rc:R,C, lc:CORNER or lc:L,C,LOAD";

/** Reads `rc:30k`, `rc:1k,4.7n`, `lc:30k` or `lc:6.8m,3.3n,1k`. */
export function parseOutputFilter(text: string): OutputFilter {
  const match = /^(rc|lc):(.+)$/i.exec(text.trim());
  if (match) {
    const kind = match[1].toLowerCase() as OutputFilter["kind"];
    const parts = match[2].split(",");
    const units = parts.length === 1 ? ["Hz"] : kind === "rc" ? ["Ω", "F"] : ["H", "F", "Ω"];
    const values = parts.length === units.length ? parts.map((part, i) => parseQuantity(part, units[i])) : [];
    if (values.length > 0 && values.every((value) => value > 0)) {
      const [first, farads, loadOhms] = values;
      if (values.length === 1) return filterForCorner(kind, first);
      return kind === "rc" ? { kind, ohms: first, farads } : { kind, henries: first, farads, loadOhms };
    }
  }
  throw new InputError(`"${text}" is not a filter. Write ${FILTER_FORMS}, with values above zero, such as rc:1k,4.7n.`);
}

/** The filter as a function of s, in radians per second. */
export function filterTransfer(filter: OutputFilter): TransferFunction {
  if (filter.kind === "rc") return { numerator: [1], denominator: [filter.ohms * filter.farads, 1] };
  return { numerator: [1], denominator: [filter.henries * filter.farads, filter.henries / filter.loadOhms, 1] };
}

export function filterGain(filter: OutputFilter, hz: number): number {
  return abs(valueAt(filterTransfer(filter), complex(0, 2 * Math.PI * hz)));
}

function filterCornerHz(filter: OutputFilter): number {
  const seconds = filter.kind === "rc" ? filter.ohms * filter.farads : Math.sqrt(filter.henries * filter.farads);
  return 1 / (2 * Math.PI * seconds);
}

export function describeFilter(filter: OutputFilter): string {
  const part = (value: number, unit: string): string => formatQuantity(value, unit, 3);
  const series = filter.kind === "rc" ? part(filter.ohms, "Ω") : part(filter.henries, "H");
  const load = filter.kind === "lc" ? `, load ${part(filter.loadOhms, "Ω")}` : "";
  return `${series} in series, ${part(filter.farads, "F")} to ground${load} (corner ${part(filterCornerHz(filter), "Hz")})`;
}
