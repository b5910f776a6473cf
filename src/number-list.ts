/** What an array, a DeviceScript Buffer and a typed array have in common. */
export interface NumberList {
  [index: number]: number;
  readonly length: number;
}
