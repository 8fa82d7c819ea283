/// <reference lib="dom" />
import { RpcError, type ServerOptions, stream } from "./connect.js";
import { DomPointer } from "./dom-pointer.js";

/** Each call gives its pens `pointerId`s of a further thousand, clear of the browser's own. */
const IDS_FOR_EACH_CALL = 1000;
const PASSING_ERRORS = ["unavailable", "resource_exhausted"];
/** A frozen server or a cut cable sends nothing, and the connection takes far longer to fail. */
const MAX_SILENCE_MS = 1000;
const RETRY_MS = 1000;

let calls = 0;

export interface PenOptions extends ServerOptions {
  /** Needed only if the server has several walls. */
  wall?: string;
  /** The element that fills the wall. By default that is the window. */
  element?: Element;
  /** Called once for each outage. By default it writes to the console. */
  onLoss?: (error: RpcError) => void;
}

interface Frame {
  header: { source: string };
  pointers: { id: number; stroke: string; x: number; y: number; observed: boolean }[];
}

/**
 * Dispatches each pen's stroke as DOM `PointerEvent`s, on whatever is under it. It reconnects by
 * itself, and ends when `signal` aborts. It rejects with an `RpcError` if the server refuses it.
 */
export async function dispatchPens(options: PenOptions = {}): Promise<void> {
  const { element, signal, onLoss = (error) => console.warn(error.message) } = options;
  const firstId = IDS_FOR_EACH_CALL * ++calls;
  const strokes = new Map<string, DomPointer>();
  const liftWhere = (ended: (stroke: string) => boolean, cancelled: boolean): void => {
    for (const [stroke, pointer] of strokes)
      if (ended(stroke) && strokes.delete(stroke)) pointer.lift(cancelled);
  };
  const cancelAll = (): void => liftWhere(() => true, true);

  function show({ pointers }: Frame): void {
    liftWhere((stroke) => !pointers.some((pen) => pen.stroke === stroke), false);
    const box = element?.getBoundingClientRect() ?? new DOMRect(0, 0, innerWidth, innerHeight);
    // A pen that has gone off is predicted for a while, and would overshoot.
    for (const { id, stroke, x, y } of pointers.filter((pen) => pen.observed)) {
      const place = [box.left + x * box.width, box.top + y * box.height] as const;
      const known = strokes.get(stroke);
      if (known) known.move(...place);
      else strokes.set(stroke, new DomPointer(firstId + id, ...place));
    }
  }

  let [wall, failures] = [options.wall, 0];
  let silence: ReturnType<typeof setTimeout> | undefined;
  while (!signal?.aborted) {
    try {
      const request = { sources: options.wall ? [options.wall] : [] };
      const method = "TrackingService/StreamPointers";
      for await (const { frames } of stream<{ frames: Frame[] }>(method, request, options)) {
        failures = 0;
        clearTimeout(silence);
        silence = setTimeout(cancelAll, MAX_SILENCE_MS);
        for (const frame of frames) {
          if (frame.header.source === (wall ??= frame.header.source)) show(frame);
          else throw new RpcError({ code: "invalid_argument", message: "name one of the walls" });
        }
      }
    } catch (error) {
      if (signal?.aborted) return;
      if (!(error instanceof RpcError) || !PASSING_ERRORS.includes(error.code)) throw error;
      if (failures++ === 0) onLoss(error);
    } finally {
      cancelAll();
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
