import { Latest } from "./latest.js";
import type { Stamped } from "./timestamps.js";

export interface Batch<T> {
  samples: T[];
  skipped: bigint;
}

/** Gives undefined whenever the connection is lost. */
export type Follow<T> = (
  latestOnly: boolean,
  signal?: AbortSignal,
) => AsyncIterable<Batch<T> | undefined>;

/** Single samples, in order, across reconnections. */
export class Samples<T extends Stamped> implements AsyncIterable<T> {
  /** How many the server has dropped, because this stream was behind or asked for fewer. */
  skipped = 0;
  readonly #follow: Follow<T>;

  constructor(follow: Follow<T>) {
    this.#follow = follow;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<T> {
    for await (const sample of this.withGaps()) if (sample) yield sample;
  }

  /** The same, with undefined whenever the connection is lost. */
  async *withGaps(latestOnly = false, signal?: AbortSignal): AsyncGenerator<T | undefined> {
    for await (const batch of this.#follow(latestOnly, signal)) {
      this.skipped += Number(batch?.skipped ?? 0);
      yield* batch?.samples ?? [undefined];
    }
  }

  /** Keeps only the newest instead, for a render loop. */
  latest(): Latest<T> {
    return new Latest((signal) => this.withGaps(true, signal));
  }
}
