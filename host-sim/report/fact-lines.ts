/** A figure as labelled text. A command prints the same lines that its page lists as facts. */
export type Line = readonly [label: string, value: string];

/** The line, unless its figure has no meaning. */
export const lineIf = (label: string, value: number | null | undefined, text: (value: number) => string): Line[] =>
  value === null || value === undefined ? [] : [[label, text(value)]];
