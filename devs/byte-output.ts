/** Where a player's bytes go, top bit first: the SPI peripheral on a board, or a printer in the VM, which has no pins. */
export interface ByteOutput {
  write(bytes: Buffer): Promise<void>;
}
