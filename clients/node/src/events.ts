import type { Pointer, PointerFrame } from "./gen/blinktrack/v1/samples_pb.js";

export interface PointerEvent {
  kind: "down" | "move" | "up";
  wall: string;
  /** For "up", where it last was. */
  pointer: Pointer;
  /** Absent when a lost connection lifts the pen. */
  frame?: PointerFrame;
}

function* compare(wall: string, before: Pointer[], frame?: PointerFrame): Generator<PointerEvent> {
  const now = frame?.pointers ?? [];
  const isIn = (list: Pointer[], { stroke }: Pointer): boolean =>
    list.some((each) => each.stroke === stroke);
  for (const pointer of before) if (!isIn(now, pointer)) yield { kind: "up", wall, pointer, frame };
  for (const pointer of now)
    yield { kind: isIn(before, pointer) ? "move" : "down", wall, pointer, frame };
}

/** Compares each frame with its wall's last, so skipped frames leave no pen down. */
export async function* eventsOf(
  frames: AsyncIterable<PointerFrame | undefined>,
): AsyncGenerator<PointerEvent> {
  const last = new Map<string, Pointer[]>();
  for await (const frame of frames) {
    for (const wall of frame ? [frame.header?.source ?? ""] : [...last.keys()]) {
      yield* compare(wall, last.get(wall) ?? [], frame);
      last.set(wall, frame?.pointers ?? []);
    }
  }
}
