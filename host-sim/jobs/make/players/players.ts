import { InputError } from "../../../support/errors.js";
import type { Player } from "../design.js";
import { burstPlayer, streamPlayer } from "./spi-players.js";

export const PLAYERS: readonly Player[] = [burstPlayer, streamPlayer];

export function findPlayer(name: string): Player {
  const player = PLAYERS.find((known) => known.name === name);
  if (player) return player;
  throw new InputError(`There is no player "${name}". Choose from ${PLAYERS.map((known) => known.name).join(", ")}.`);
}
