import { type JsonValue, toJson } from "@bufbuild/protobuf";
import { ValueSchema } from "@bufbuild/protobuf/wkt";

import { BlinktrackError, Connection } from "./connection.js";
import { eventsOf, type PointerEvent } from "./events.js";
import { DeviceService, type ListDevicesResponse } from "./gen/blinktrack/v1/device_service_pb.js";
import type {
  BlobFrame,
  LedFrame,
  PointerFrame,
  Pose,
  Readings,
} from "./gen/blinktrack/v1/samples_pb.js";
import { TrackingService } from "./gen/blinktrack/v1/tracking_service_pb.js";
import { type Batch, Samples } from "./samples.js";
import { millisecondsOf, type Stamped } from "./timestamps.js";

/** Null, in a change, means the configured value. */
export type Value = JsonValue;

export interface StreamOptions {
  /** By default, all. */
  sources?: string[];
  maxRateHz?: number;
}

export interface MotionOptions extends StreamOptions {
  /** `{}` is the usual One Euro filter. */
  smoothing?: { minCutoffHz?: number; beta?: number };
  predictionSeconds?: number;
}

type Response<T> = { skipped: bigint } & ({ frames: T[] } | { poses: T[] });
type Open<T> = (latestOnly: boolean, signal?: AbortSignal) => AsyncIterable<Response<T>>;

const tracking = TrackingService.method;
const devices = DeviceService.method;

// Anything else would be sent as null, and reset the setting.
function isValue(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isValue);
  return value === null || ["number", "string", "boolean"].includes(typeof value);
}

/** A server's client. Its methods reject with a BlinktrackError. */
export class Client extends Connection {
  pointers(options: MotionOptions = {}): Samples<PointerFrame> {
    return this.#samples(options, (latestOnly, signal) =>
      this.stream(tracking.streamPointers, { ...options, latestOnly }, { signal }),
    );
  }

  blobs(options: StreamOptions = {}): Samples<BlobFrame> {
    return this.#samples(options, (latestOnly, signal) =>
      this.stream(tracking.streamBlobs, { ...options, latestOnly }, { signal }),
    );
  }

  leds(options: StreamOptions = {}): Samples<LedFrame> {
    return this.#samples(options, (latestOnly, signal) =>
      this.stream(tracking.streamLeds, { ...options, latestOnly }, { signal }),
    );
  }

  poses(options: MotionOptions = {}): Samples<Pose> {
    return this.#samples(options, (latestOnly, signal) =>
      this.stream(tracking.streamPoses, { ...options, latestOnly }, { signal }),
    );
  }

  readings(options: StreamOptions = {}): Samples<Readings> {
    return this.#samples(options, (latestOnly, signal) =>
      this.stream(tracking.streamReadings, { ...options, latestOnly }, { signal }),
    );
  }

  /** Every "down" is followed by an "up", even when the connection is lost. */
  pointerEvents(options: MotionOptions = {}): AsyncGenerator<PointerEvent> {
    return eventsOf(this.pointers(options).withGaps());
  }

  listDevices(): Promise<ListDevicesResponse> {
    return this.call(devices.listDevices, {});
  }

  async settings(device: string): Promise<Record<string, Value>> {
    const { settings } = await this.call(devices.getSettings, { device });
    return Object.fromEntries(
      settings.map(({ name, value }) => [name, value ? toJson(ValueSchema, value) : null]),
    );
  }

  /** Makes all the changes or none, and gives the values really applied. */
  async set(device: string, values: Record<string, Value>): Promise<Record<string, Value>> {
    for (const [name, value] of Object.entries(values))
      if (!isValue(value))
        throw new TypeError(`${name} must be a number, string, boolean, list or null`);
    return (await this.call(devices.updateSettings, { device, values })).values ?? {};
  }

  /** The server's clock minus Date.now(), in milliseconds, to within half a round trip and a tick. */
  async clockOffsetMs(): Promise<number> {
    let best = { trip: Infinity, offset: 0 };
    for (let i = 0; i < 8; i++) {
      const sent = performance.now();
      const { time } = await this.call(tracking.getTime, {});
      const trip = performance.now() - sent;
      if (trip < best.trip) best = { trip, offset: millisecondsOf(time) + trip / 2 - Date.now() };
    }
    return best.offset;
  }

  #samples<T extends Stamped>(options: StreamOptions, open: Open<T>): Samples<T> {
    if (
      typeof options !== "object" ||
      Array.isArray(options) ||
      !Array.isArray(options.sources ?? [])
    )
      throw new TypeError('name the sources in a list, as in { sources: ["dk2"] }');
    return new Samples((latestOnly, signal) => this.#follow(open, latestOnly, signal));
  }

  async *#follow<T>(
    open: Open<T>,
    latestOnly: boolean,
    signal?: AbortSignal,
  ): AsyncGenerator<Batch<T> | undefined> {
    const isWanted = (): boolean => !this.closed && !signal?.aborted;
    for (let failures = 0; isWanted(); failures++) {
      let error: unknown = new BlinktrackError("UNAVAILABLE", "the stream has ended.");
      try {
        for await (const response of open(latestOnly, signal)) {
          failures = 0;
          yield {
            samples: "poses" in response ? response.poses : response.frames,
            skipped: response.skipped,
          };
        }
      } catch (failure) {
        error = failure;
      }
      yield undefined;
      if (isWanted()) await this.backOff(error, failures);
    }
  }
}
