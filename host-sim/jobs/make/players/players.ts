import { findNamed } from "../../../support/errors.js";
import type { Player } from "../design.js";
import { livePlayer } from "./live/live-player.js";
import { pwmPlayer } from "./live/pwm-player.js";
import { loopPlayer } from "./loop-player.js";
import { burstPlayer, streamPlayer } from "./spi-players.js";

export const PLAYERS: readonly Player[] = [burstPlayer, streamPlayer, livePlayer, pwmPlayer, loopPlayer];

export function findPlayer(name: string): Player {
  return findNamed("player", name, PLAYERS);
}
