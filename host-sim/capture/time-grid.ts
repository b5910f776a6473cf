/** The coarsest step that all the gaps between `times` are multiples of, to within `roundingS`; null if there is none. */
export function commonStep(times: Float64Array, roundingS: number): number | null {
  const gaps: number[] = [];
  for (let i = 1; i < Math.min(times.length, 20_000); i++) {
    if (times[i] - times[i - 1] > 2 * roundingS) gaps.push(times[i] - times[i - 1]);
  }
  if (gaps.length === 0) return null;
  gaps.sort((a, b) => a - b);
  // The step divides the smallest gap, and the smallest difference between gaps.
  let span = gaps[0];
  for (let i = 1; i < gaps.length; i++) {
    if (gaps[i] - gaps[i - 1] > 4 * roundingS) span = Math.min(span, gaps[i] - gaps[i - 1]);
  }
  for (let parts = 1; parts <= 1000 && span / parts > 6 * roundingS; parts++) {
    const step = refinedStep(gaps, span / parts, (4 * roundingS) / parts, roundingS);
    if (step !== null) return step;
  }
  return null;
}

/** Each gap, from short to long, tests the step and then sharpens it for the next. */
function refinedStep(gaps: readonly number[], guess: number, guessError: number, roundingS: number): number | null {
  let [step, error, total, steps] = [guess, guessError, 0, 0];
  for (const gap of gaps) {
    const count = Math.round(gap / step);
    if (count * error > step / 2 && steps > 0) break;
    if (Math.abs(gap - count * step) > Math.min(step / 2, 2 * roundingS + count * error)) return null;
    total += gap;
    steps += count;
    step = total / steps;
    error = Math.min(error, (2 * roundingS) / count + Math.abs(gap / count - step));
  }
  return step;
}

/** The last decimal place that the times were printed to, judged at their larger end. */
export function printedPlace(times: Float64Array): number {
  const ends = Math.abs(times[0]) > Math.abs(times[times.length - 1]) ? times.subarray(0, 50) : times.subarray(-50);
  const largest = Math.max(...ends.map(Math.abs));
  if (!(largest > 0)) return 0;
  const top = Math.floor(Math.log10(largest));
  for (let exponent = top; exponent > top - 13; exponent--) {
    const place = 10 ** exponent;
    const isMultiple = (time: number): boolean => Math.abs(time - Math.round(time / place) * place) < 2e-15 * largest;
    if (ends.every(isMultiple)) return place;
  }
  return 4e-15 * largest;
}

/** The shortest decimal within `relativeError` of `value`: instruments run at round rates. */
export function roundest(value: number, relativeError: number): number {
  for (let digits = 1; digits < 15; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.abs(rounded - value) <= relativeError * Math.abs(value)) return rounded;
  }
  return value;
}
