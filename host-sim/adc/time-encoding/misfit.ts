import { formatQuantity } from "../../support/quantity.js";
import type { WarningListener } from "../streams.js";

const LARGEST_SHARE = 0.25;
/** An rms misfit below this is a timer's rounding, however quiet the signal. */
const SMALLEST_RMS = 0.02;

/** Sums what a band-limited fit leaves unexplained, so that a band stated too low does not pass in silence. */
export class MisfitWatch {
  private misfit = 0;
  private energy = 0;
  private length = 0;

  /** The energies of the misfit and of the samples over a stretch of `length`, all in one unit of time. */
  add(misfit: number, energy: number, length: number): void {
    this.misfit += misfit;
    this.energy += energy;
    this.length += length;
  }

  report(bandHz: number, onWarning?: WarningListener): void {
    const { misfit, energy, length } = this;
    if (misfit <= LARGEST_SHARE * energy || misfit <= SMALLEST_RMS ** 2 * length) return;
    onWarning?.(
      `${Math.min(100, (100 * misfit) / energy).toFixed(0)}% of the power in the edges lies above the band of ${formatQuantity(bandHz, "Hz")}, as signal or as noise, and some of it will have folded in. Check the band.`,
    );
  }
}
