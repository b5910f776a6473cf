/** Small dense second-order cone programs: a primal-dual interior-point method with Nesterov-Todd scaling. */
import { orthonormalise } from "./gram-schmidt.js";
import { dot, sum } from "./vector.js";

/** An affine function of the unknowns: its constant first, then a coefficient for each unknown. */
export type Affine = ArrayLike<number>;

/** The Euclidean norm of `of` may not exceed `atMost`. With nothing in `of`, this is `atMost` >= 0. */
export interface NormBound {
  readonly of: readonly Affine[];
  readonly atMost: Affine;
}

export interface ConeProgram {
  /** The objective, which must never be negative, is this function plus the norm of each entry of `plusNorms`. */
  readonly minimise: Affine;
  readonly plusNorms?: readonly (readonly Affine[])[];
  readonly subjectTo: readonly NormBound[];
  /** A point strictly inside every bound. */
  readonly start: readonly number[];
}

export interface ConeSolution {
  readonly x: number[];
  readonly value: number;
  /** How far `value` may lie above the optimum, as a share of it. */
  readonly gap: number;
}

/** A cone's entries in the long vectors. A `summed` one is a norm in the objective, headed by an unknown of its own. */
interface Cone {
  readonly from: number;
  readonly to: number;
  readonly summed: boolean;
}

const MOST_STEPS = 120;

function tailDot(a: Float64Array, b: Float64Array, { from, to }: Cone): number {
  let total = 0;
  for (let i = from + 1; i < to; i++) total += a[i] * b[i];
  return total;
}

/** head² - |tail|², which is positive inside the cone. */
function depth(v: Float64Array, cone: Cone): number {
  const tail = Math.sqrt(tailDot(v, v, cone));
  return (v[cone.from] - tail) * (v[cone.from] + tail);
}

/** The longest step from `v` along `direction` that stays in every cone. */
function longestStep(cones: readonly Cone[], v: Float64Array, direction: Float64Array): number {
  let longest = Infinity;
  for (const cone of cones) {
    const linear = v[cone.from] * direction[cone.from] - tailDot(v, direction, cone);
    const [constant, square] = [depth(v, cone), depth(direction, cone)];
    const divisor = Math.sqrt(Math.max(0, linear * linear - constant * square)) - linear;
    if (divisor > 0) longest = Math.min(longest, constant / divisor);
  }
  return longest;
}

/** The matrix W with W dual = W^-1 slack. */
class Scaling {
  private readonly point: Float64Array;
  private readonly sizes: number[];

  constructor(
    private readonly cones: readonly Cone[],
    slack: Float64Array,
    dual: Float64Array,
  ) {
    this.point = new Float64Array(slack.length);
    this.sizes = cones.map((cone) => {
      const { from, to } = cone;
      const [s, z] = [Math.sqrt(depth(slack, cone)), Math.sqrt(depth(dual, cone))];
      const length = Math.sqrt(2 + (2 * (slack[from] * dual[from] + tailDot(slack, dual, cone))) / (s * z));
      for (let i = from; i < to; i++) this.point[i] = (slack[i] / s + (i === from ? dual[i] : -dual[i]) / z) / length;
      return Math.sqrt(s / z);
    });
  }

  /** W^power v. */
  apply(v: Float64Array, power: 1 | -1): Float64Array {
    const { cones, point, sizes } = this;
    const result = new Float64Array(v.length);
    for (let c = 0; c < cones.length; c++) {
      const { from, to } = cones[c];
      const size = power > 0 ? sizes[c] : 1 / sizes[c];
      const along = tailDot(point, v, cones[c]);
      const shift = power * v[from] + along / (1 + point[from]);
      result[from] = size * (point[from] * v[from] + power * along);
      for (let i = from + 1; i < to; i++) result[i] = size * (v[i] + shift * point[i]);
    }
    return result;
  }

  /** Projects out W^-1 (1, 0, ...) in each summed cone, which eliminates that cone's own unknown. */
  eliminate(v: Float64Array): Float64Array {
    const { cones, point } = this;
    for (const cone of cones) {
      if (!cone.summed) continue;
      const head = point[cone.from];
      const share = (head * v[cone.from] - tailDot(point, v, cone)) / (2 * head * head - 1);
      v[cone.from] -= share * head;
      for (let i = cone.from + 1; i < cone.to; i++) v[i] += share * point[i];
    }
    return v;
  }
}

/** Mehrotra's right-hand side: u with v∘(u + v) = target (1, 0, ...) - a∘b, where ∘ is the cones' Jordan product. */
function corrector(
  cones: readonly Cone[],
  v: Float64Array,
  a: Float64Array,
  b: Float64Array,
  target: number,
): Float64Array {
  const u = new Float64Array(v.length);
  for (const cone of cones) {
    const { from, to } = cone;
    for (let i = from + 1; i < to; i++) u[i] = -(a[from] * b[i] + b[from] * a[i]);
    const head = (v[from] * (target - a[from] * b[from] - tailDot(a, b, cone)) - tailDot(v, u, cone)) / depth(v, cone);
    u[from] = head - v[from];
    for (let i = from + 1; i < to; i++) u[i] = (u[i] - head * v[i]) / v[from] - v[i];
  }
  return u;
}

/** Factors one Newton system by QR, which keeps twice the digits of normal equations. Slack and dual steps are scaled. */
function newtonSystem(
  columns: readonly Float64Array[],
  scaling: Scaling,
  residual: readonly number[],
): (u: Float64Array) => { x: number[]; slack: Float64Array; dual: Float64Array } {
  const q = columns.map((column) => scaling.eliminate(scaling.apply(column, -1)));
  const r = orthonormalise(q);
  const pull = [...residual];
  for (let i = 0; i < q.length; i++) {
    pull[i] /= r[i][i];
    for (let j = i + 1; j < q.length; j++) pull[j] -= r[i][j] * pull[i];
  }
  return (u) => {
    const dual = scaling.eliminate(u.slice());
    const x = q.map((unit, j) => {
      const along = dot(unit, dual) - pull[j];
      for (let i = 0; i < dual.length; i++) dual[i] -= along * unit[i];
      return along;
    });
    for (let i = q.length - 1; i >= 0; i--) {
      for (let j = i + 1; j < q.length; j++) x[i] -= r[i][j] * x[j];
      x[i] /= r[i][i];
    }
    return { x, dual, slack: u.map((value, i) => value - dual[i]) };
  };
}

/** Stops once the gap is under `tolerance`, or when rounding ends the progress: check the solution's `gap`. */
export function solveConeProgram(program: ConeProgram, tolerance: number): ConeSolution {
  const { minimise, plusNorms = [], subjectTo, start } = program;
  const rows: Affine[] = [];
  const place = (head: Affine, tail: readonly Affine[], summed: boolean): Cone => {
    const from = rows.length;
    return { from, to: rows.push(head, ...tail), summed };
  };
  const nothing = new Float64Array(start.length + 1);
  const sums = plusNorms.map((norm) => place(nothing, norm, true));
  const cones = [...sums, ...subjectTo.map(({ of, atMost }) => place(atMost, of, false))];
  const columns = start.map((_, j) => Float64Array.from(rows, (row) => row[j + 1]));

  const point = [1, ...start];
  const slack = Float64Array.from(rows, (row) => dot(row, point));
  const objective = (): number =>
    dot(minimise, point) + sum(sums.map((cone) => Math.sqrt(tailDot(slack, slack, cone))));
  const first = objective();
  if (first === 0) return { x: [...start], value: 0, gap: 0 };

  // A perfectly centred start, at which every summed cone's dual has the head 1 that it keeps.
  const share = first / cones.length;
  for (const cone of sums) slack[cone.from] = share / 2 + Math.sqrt(share ** 2 / 4 + tailDot(slack, slack, cone));
  const dual = new Float64Array(rows.length);
  for (const cone of cones) {
    const factor = cone.summed ? 1 / slack[cone.from] : share / depth(slack, cone);
    for (let i = cone.from; i < cone.to; i++) dual[i] = (i === cone.from ? factor : -factor) * slack[i];
  }

  let infeasibility = first;
  const gap = (): number => (dot(slack, dual) + infeasibility) / (objective() + 1e-9 * first);
  for (let step = 0; step < MOST_STEPS && gap() > tolerance; step++) {
    const scaling = new Scaling(cones, slack, dual);
    const scaled = scaling.apply(dual, 1);
    const residual = columns.map((column, j) => minimise[j + 1] - dot(column, dual));
    const solve = newtonSystem(columns, scaling, residual);
    const reach = (move: { slack: Float64Array; dual: Float64Array }): number =>
      Math.min(longestStep(cones, scaled, move.slack), longestStep(cones, scaled, move.dual));
    const guess = solve(scaled.map((value) => -value));
    const target = ((1 - Math.min(1, reach(guess))) ** 3 * dot(slack, dual)) / cones.length;
    const move = solve(corrector(cones, scaled, guess.slack, guess.dual, target));
    const length = Math.min(1, 0.98 * reach(move));
    if (!(length > 1e-8 && Number.isFinite(sum(move.x)))) break;
    const [slackStep, dualStep] = [scaling.apply(move.slack, 1), scaling.apply(move.dual, -1)];
    for (let i = 0; i < rows.length; i++) {
      slack[i] += length * slackStep[i];
      dual[i] += length * dualStep[i];
    }
    for (let j = 0; j < start.length; j++) point[j + 1] += length * move.x[j];
    infeasibility *= 1 - length;
  }
  return { x: point.slice(1), value: objective(), gap: gap() };
}
