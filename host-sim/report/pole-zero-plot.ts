import { type Complex, polar } from "../math/complex.js";
import { linspace } from "../math/vector.js";
import type { Html } from "./html.js";
import { plot, type Series } from "./plot.js";

const points = (label: string, values: readonly Complex[], style: Series["style"]): Series => ({
  label,
  x: values.map(({ re }) => re),
  y: values.map(({ im }) => im),
  style,
});

export function poleZeroPlot(zeros: readonly Complex[], poles: readonly Complex[]): Html {
  const circle = linspace(0, 2 * Math.PI, 361).map((angle) => polar(1, angle));
  return plot({
    title: "Poles and zeros",
    plane: true,
    x: { label: "Real part" },
    y: { label: "Imaginary part" },
    series: [
      points("Unit circle", circle, "dashed"),
      points("Zeros", zeros, "points"),
      points("Poles", poles, "crosses"),
    ],
  });
}
