/** Told now and then what a long job is doing, and how much of that stage is done, from 0 to 1. */
export type Progress = (stage: string, fraction: number) => void;
