/** The plots of a designed noise shaper. */

import { amplitudeDb } from "../../math/special.js";
import { gainAt } from "../../math/transfer-function.js";
import { linspace, logspace } from "../../math/vector.js";
import { ntfPeakGain } from "../../modulator/figures.js";
import { bandEdges, type Ntf, ntfSystem } from "../../modulator/modulator.js";
import { code, facts, figures, type Html, paragraph, section, warnings } from "../../report/html.js";
import { page } from "../../report/page.js";
import { type Axis, plot, type Series, spectrumSeries } from "../../report/plot.js";
import { poleZeroPlot } from "../../report/pole-zero-plot.js";
import { brief, formatDb } from "../../support/quantity.js";
import type { NtfDesign } from "./design-ntf.js";
import { trialSpectrum } from "./trial.js";

function frequencyAxis({ rateHz, modulator }: NtfDesign): Axis {
  return { label: rateHz ? "Frequency (Hz)" : "Frequency (cycles a sample)", log: modulator.centre === 0 };
}

function gainPlot(design: NtfDesign): Html {
  const { modulator, filter, rateHz } = design;
  const [from, to] = bandEdges(modulator);
  const inBand = from > 0 ? linspace(from, to, 600) : logspace(to / 30, to, 600);
  const all = [...inBand, ...(from > 0 ? linspace(0, 0.5, 2000) : logspace(to, 0.5, 2000))].sort((a, b) => a - b);
  const system = ntfSystem(modulator.ntf);
  const floorDb = amplitudeDb(ntfPeakGain(modulator.ntf, from, to)) - 50;
  const curve = (label: string, at: number[], gain: (radians: number) => number, style?: Series["style"]): Series => ({
    label,
    x: at.map((frequency) => frequency * (rateHz ?? 1)),
    y: at.map((frequency) => Math.max(floorDb, amplitudeDb(gain(2 * Math.PI * frequency)))),
    style,
  });
  const shaped = (radians: number): number => gainAt(system, radians);
  const series = [curve("NTF", all, shaped), curve("In the band", inBand, shaped)];
  if (filter) {
    series.push(curve("Filter", all, (radians) => gainAt(filter, radians), "dashed"));
    series.push(curve("Behind the filter", all, (radians) => gainAt(filter, radians) * shaped(radians)));
  }
  return plot({
    title: "Gain from the quantizer's error",
    x: frequencyAxis(design),
    y: { label: "Gain (dB)" },
    series,
  });
}

function shapePlot(ntf: Ntf): Html {
  if ("taps" in ntf) {
    const delays = [...ntf.taps.keys()].filter((delay) => ntf.taps[delay] !== 0);
    const series: Series[] = [{ label: "Tap", x: delays, y: delays.map((delay) => ntf.taps[delay]), style: "points" }];
    return plot({
      title: "The taps that are not zero",
      x: { label: "Delay (samples)" },
      y: { label: "Value" },
      series,
    });
  }
  return poleZeroPlot(ntf.zeros, ntf.poles);
}

function simulationPlots(design: NtfDesign): Html[] {
  const { modulator, trial, rateHz } = design;
  const stable = trial.points.filter(({ snrDb }) => snrDb !== null);
  const sweep = {
    label: "SNR",
    x: stable.map((point) => point.amplitudeDb),
    y: stable.map(({ snrDb }) => snrDb ?? NaN),
  };
  const spectrum = trialSpectrum(modulator, trial.level, rateHz ?? 1);
  const plots: Html[] = [];
  if (spectrum) {
    const title = `Output spectrum for a tone at level ${brief(trial.level, 3)}`;
    const y = { label: "Power a bin (dB of full scale)" };
    plots.push(plot({ title, x: frequencyAxis(design), y, series: [spectrumSeries("Output", spectrum)] }));
  }
  if (stable.length > 1) {
    const x = { label: "Tone (dB of full scale)" };
    plots.push(plot({ title: "SNR in the band against amplitude", x, y: { label: "SNR (dB)" }, series: [sweep] }));
  }
  return plots;
}

/** One offline page. */
export function ntfDesignReport(design: NtfDesign): string {
  const { trial, modulator } = design;
  return page(
    `Noise shaper: ${design.method}`,
    warnings(design.warnings),
    figures([
      [`SNR at level ${brief(trial.level, 3)}`, trial.unstableAt === null ? formatDb(trial.snrDb) : "unstable"],
      ["Peak SNR", formatDb(trial.peakSnrDb)],
      ["Stable up to level", brief(trial.largestStableLevel, 2)],
      ["Peak gain", brief(ntfPeakGain(modulator.ntf))],
    ]),
    section("Design", facts(design.facts)),
    section("Noise transfer function", gainPlot(design), shapePlot(modulator.ntf)),
    section(
      "Simulation",
      paragraph("Simulated in doubles, with ideal edges. ", code("make --ntf"), " adds the faults of a real pin."),
      simulationPlots(design),
    ),
  );
}
