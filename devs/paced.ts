import { millis, sleep } from "@devicescript/core";

/** Calls `action` `count` times, one each `intervalMs`. Its own running time does not add up to a drift. */
export async function paced(intervalMs: number, count: number, action: () => Promise<void>): Promise<void> {
  let dueMs = millis();
  for (let done = 0; done < count; done++) {
    await action();
    dueMs += intervalMs;
    // After a stall, such as a server that is still starting, a rush to catch up would give very short pulses.
    if (dueMs < millis()) dueMs = millis() + intervalMs;
    await sleep(dueMs - millis());
  }
}
