import { constants } from "node:os";

/**
 * Ends through `exit` on an interrupt, which lets an unfinished file be removed. Only for a job that yields to the
 * event loop: any other could no longer be stopped.
 */
export function exitOnInterrupt(): void {
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
    process.once(name, () => process.exit(128 + constants.signals[name]));
}
