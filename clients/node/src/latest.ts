import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";

import { millisecondsOf, type Stamped } from "./timestamps.js";

const PAUSE_MS = 100;
const MAX_WAIT_MS = 250;
const FRESH_FOR_MS = 20;
const DRIFT = 2e-4; // Two crystal clocks drift apart by less than this.

/**
 * Keeps each source's newest sample, until it or its client closes.
 *
 * It tells a sample that has waited in a queue from a fresh one with no need for the clocks to
 * agree: it compares each one's delay with the least that has been seen.
 */
export class Latest<T extends Stamped> {
  readonly #held = new Map<string, { sample: T; freshUntil: number }>();
  readonly #readAt = new Map<string, number>();
  readonly #closing = new AbortController();
  #error?: Error;
  #leastDelay = Infinity;
  #notedAt = 0;

  constructor(open: (signal: AbortSignal) => AsyncIterable<T | undefined>) {
    this.#run(open(this.#closing.signal)).catch((error: Error) => (this.#error = error));
  }

  close(): void {
    this.#closing.abort();
  }

  /**
   * The newest from this source, or from any. Undefined while there is no connection. It comes at
   * once, except at first and after a pause, when it waits a moment for a fresh one.
   */
  async get(source = ""): Promise<T | undefined> {
    await nextTurn(); // A loop that awaits nothing else must not starve the stream.
    const asked = performance.now();
    if (asked - (this.#readAt.get(source) ?? -Infinity) > PAUSE_MS) {
      const isFresh = (): boolean => performance.now() < (this.#held.get(source)?.freshUntil ?? 0);
      // The timeout runs from the last arrival, so that a backlog is read to its end.
      const mayWait = (): boolean =>
        performance.now() <
        Math.min(Math.max(asked, this.#notedAt), asked + MAX_WAIT_MS) + MAX_WAIT_MS;
      while (!this.#error && !isFresh() && mayWait()) await sleep(1);
    }
    this.#readAt.set(source, performance.now());
    if (this.#error) throw this.#error;
    return this.#held.get(source)?.sample;
  }

  async #run(samples: AsyncIterable<T | undefined>): Promise<void> {
    for await (const sample of samples) {
      if (!sample) {
        this.#held.clear();
        this.#leastDelay = Infinity;
        continue;
      }
      const now = performance.now();
      const stamp = millisecondsOf(sample.header?.receiveTime);
      this.#leastDelay = Math.min(now - stamp, this.#leastDelay + DRIFT * (now - this.#notedAt));
      this.#notedAt = now;
      const held = { sample, freshUntil: stamp + this.#leastDelay + FRESH_FOR_MS };
      this.#held.set("", held).set(sample.header?.source ?? "", held);
    }
  }
}
