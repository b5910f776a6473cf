export interface Complex {
  readonly re: number;
  readonly im: number;
}

export const complex = (re: number, im: number = 0): Complex => ({ re, im });
export const polar = (radius: number, angle: number): Complex =>
  complex(radius * Math.cos(angle), radius * Math.sin(angle));
export const add = (a: Complex, b: Complex): Complex => complex(a.re + b.re, a.im + b.im);
export const subtract = (a: Complex, b: Complex): Complex => complex(a.re - b.re, a.im - b.im);
export const scale = (a: Complex, factor: number): Complex => complex(a.re * factor, a.im * factor);
export const multiply = (a: Complex, b: Complex): Complex =>
  complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
export const conjugate = (a: Complex): Complex => complex(a.re, -a.im);
export const abs = (a: Complex): number => Math.hypot(a.re, a.im);
export const absSquared = (a: Complex): number => a.re * a.re + a.im * a.im;
export const arg = (a: Complex): number => Math.atan2(a.im, a.re);
export const divide = (a: Complex, b: Complex): Complex => scale(multiply(a, conjugate(b)), 1 / absSquared(b));
export const exp = (a: Complex): Complex => polar(Math.exp(a.re), a.im);
export const sqrt = (a: Complex): Complex => polar(Math.sqrt(abs(a)), arg(a) / 2);

/** A list of complex numbers, as two arrays of one length. */
export interface ComplexArray {
  readonly re: Float64Array;
  readonly im: Float64Array;
}

export const complexArray = (length: number): ComplexArray => ({
  re: new Float64Array(length),
  im: new Float64Array(length),
});
