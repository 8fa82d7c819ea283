// The times in a sample's header.
import type { Timestamp } from "@bufbuild/protobuf/wkt";

import type { Header } from "./gen/blinktrack/v1/samples_pb.js";

/** Any sample: a message with a header. */
export interface Stamped {
  header?: Header;
}

/** Milliseconds on the Unix clock, with the fraction kept. */
export function millisecondsOf(time?: Timestamp): number {
  return time ? Number(time.seconds) * 1000 + time.nanos / 1e6 : NaN;
}
