import { InputError } from "../../../support/errors.js";
import type { Player } from "../design.js";
import { livePlayer } from "./live/live-player.js";
import { pwmPlayer } from "./live/pwm-player.js";
import { loopPlayer } from "./loop-player.js";
import { burstPlayer, streamPlayer } from "./spi-players.js";

export const PLAYERS: readonly Player[] = [burstPlayer, streamPlayer, livePlayer, pwmPlayer, loopPlayer];

export function findPlayer(name: string): Player {
  const player = PLAYERS.find((known) => known.name === name);
  if (player) return player;
  throw new InputError(`There is no player "${name}". Choose from ${PLAYERS.map((known) => known.name).join(", ")}.`);
}
