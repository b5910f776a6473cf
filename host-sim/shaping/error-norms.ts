/** The size of a shaped error behind a filter: its rms, its spectral peak and its worst sample. */
import { abs, type Complex, polar, subtract } from "../math/complex.js";
import { gaussLegendre } from "../math/quadrature.js";
import { findMinimum } from "../math/scalar-search.js";
import { filterSamples, gainAt, impulseResponse } from "../math/transfer-function.js";
import { sum, sumAbs } from "../math/vector.js";
import { type Ntf, ntfOrder, ntfSystem } from "../modulator/modulator.js";
import { type ErrorFilter, filterPoles, poleRadius, requireErrorFilter } from "./error-filter.js";

/** Norms of the filter times the NTF. */
export interface ErrorNorms {
  /** Times step / sqrt 12, this is the error's rms under the white-noise model. */
  readonly h2: number;
  /** The largest gain at any frequency. */
  readonly hinf: number;
  /** Times step / 2, this bounds every sample of the error while the quantizer is not overloaded. */
  readonly l1: number;
}

/** Cuts 0 to pi into panels on which a response with these poles, and a numerator of this degree, is smooth. */
export function panelEdges(poles: readonly Complex[], degree: number): number[] {
  const edges = [0];
  for (let at = 0; at < Math.PI; edges.push(at)) {
    const clearance = Math.min(...poles.map((pole) => abs(subtract(polar(1, at), pole))));
    at = Math.min(Math.PI, at + Math.max(1e-12, Math.min(Math.PI / Math.max(8, degree), clearance / 2)));
  }
  return edges;
}

/** `edges` with each panel split into `parts`. */
export function subdivided(edges: readonly number[], parts: number): number[] {
  return edges.flatMap((edge, i) =>
    i === edges.length - 1
      ? [edge]
      : Array.from({ length: parts }, (_, k) => edge + ((edges[i + 1] - edge) * k) / parts),
  );
}

/** Frequencies and shares whose weighted sum is a function's mean over the panels. */
export function meanRule(edges: readonly number[]): { radians: number; share: number }[] {
  const { nodes, weights } = gaussLegendre(6, 0, 1);
  return edges.slice(1).flatMap((to, i) => {
    const width = to - edges[i];
    return Array.from(nodes, (node, k) => ({
      radians: edges[i] + width * node,
      share: (width * weights[k]) / Math.PI,
    }));
  });
}

export function rmsGain(gain: (radians: number) => number, edges: readonly number[]): number {
  return Math.sqrt(sum(meanRule(edges).map(({ radians, share }) => share * gain(radians) ** 2)));
}

/** The local maxima of a gain that come near its largest, highest first. */
export function gainSummits(
  gain: (radians: number) => number,
  edges: readonly number[],
): { radians: number; gain: number; panel: number }[] {
  const parts = 16;
  const grid = subdivided(edges, parts);
  const gains = grid.map(gain);
  const floor = 0.9 * gains.reduce((a, b) => Math.max(a, b));
  const summits = grid.flatMap((radians, i) => {
    if (gains[i] < floor || gains[i - 1] >= gains[i] || gains[i + 1] > gains[i]) return [];
    const [left, right] = [grid[i - 1] ?? radians, grid[i + 1] ?? radians];
    const { x, value } = findMinimum((at) => -gain(at), left, right, 1e-4 * (right - left));
    const panel = (parts * (right - left)) / 2;
    return [-value > gains[i] ? { radians: x, gain: -value, panel } : { radians, gain: gains[i], panel }];
  });
  return summits.sort((a, b) => b.gain - a.gain);
}

/** How many samples hold all that matters of a response with this degree and pole radius. */
export const responseLength = (degree: number, radius: number): number =>
  degree + 1 + Math.ceil(-32 / Math.log(radius));

export function errorNorms(filter: ErrorFilter, ntf: Ntf): ErrorNorms {
  requireErrorFilter(filter);
  const shaper = ntfSystem(ntf);
  const poles = [...filterPoles(filter), ...("poles" in ntf ? ntf.poles : [])];
  const degree = filterPoles(filter).length + ntfOrder(ntf);
  const edges = panelEdges(poles, degree);
  const gain = (radians: number): number => gainAt(filter, radians) * gainAt(shaper, radians);
  const radius = Math.max(poleRadius(filter), "poles" in ntf ? poleRadius(shaper) : 0);
  const length = Math.min(1 << 23, responseLength(4 * degree, radius));
  return {
    h2: rmsGain(gain, edges),
    hinf: gainSummits(gain, edges)[0].gain,
    l1: sumAbs(filterSamples(shaper, impulseResponse(filter, length))),
  };
}
