import { type GetPatternResponse, Procedure } from "../gen/blinktrack/v1/calibration_service_pb";
import { rpc, tunnel } from "../rpc/server";
import { h } from "../ui/dom";
import { picturesArrive, whileFullScreen } from "./full-screen";

function draw(
  { dots, dotRadius, tags, moduleSize }: GetPatternResponse,
  canvas: HTMLCanvasElement,
): void {
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.fillStyle = "#fff";
  for (const { x, y } of dots) {
    context.beginPath();
    context.arc(x * canvas.width, y * canvas.height, dotRadius, 0, 2 * Math.PI);
    context.fill();
  }
  for (const { left, top, modules } of tags) {
    const side = Math.sqrt(modules.length);
    modules.forEach((level, i) => {
      const [column, row] = [i % side, Math.floor(i / side)];
      if (level)
        context.fillRect(
          left + column * moduleSize,
          top + row * moduleSize,
          moduleSize,
          moduleSize,
        );
    });
  }
}

/**
 * Shows the pattern on this display, and calibrates the wall from it. Resolves to whether that was
 * saved, which it is not if the person leaves full screen first.
 */
export async function calibrateByPattern(wall: string, signal: AbortSignal): Promise<boolean> {
  const canvas = h("canvas", { role: "img", "aria-label": "The calibration pattern" });
  const sizeNow = (): { width: number; height: number } => ({
    width: Math.round(canvas.clientWidth * devicePixelRatio),
    height: Math.round(canvas.clientHeight * devicePixelRatio),
  });
  let saved = false;
  await whileFullScreen(canvas, signal, async (left) => {
    let display;
    // The window may still be growing to fill the screen.
    do {
      display = sizeNow();
      draw(await tunnel.call(rpc.getPattern, { display }), Object.assign(canvas, display));
      await picturesArrive();
    } while (!left.aborted && JSON.stringify(display) !== JSON.stringify(sizeNow()));
    const request = { source: wall, procedure: Procedure.PATTERN, display };
    await tunnel.stream(rpc.calibrate, request, () => undefined, left);
    saved = !left.aborted;
  });
  return saved;
}
