import { type Image, PixelFormat } from "../gen/blinktrack/v1/samples_pb";

/** Draws a camera's image on a canvas of its own size. */
export function drawImage(
  { width, height, format, pixels }: Image,
  canvas: HTMLCanvasElement,
): void {
  if (width === 0 || height === 0) return;
  const data = new ImageData(width, height);
  const out = data.data;
  for (let i = 0, at = 0; i < width * height; i++, at += 4) {
    out[at + 3] = 255;
    if (format === PixelFormat.GREY8) {
      out[at] = out[at + 1] = out[at + 2] = pixels[i] ?? 0;
      continue;
    }
    let red = pixels[3 * i] ?? 0;
    let green = pixels[3 * i + 1] ?? 0;
    let blue = pixels[3 * i + 2] ?? 0;
    if (format === PixelFormat.CRYCB8) {
      const luma = green;
      [red, blue] = [luma + (red - 128) / 0.713, luma + (blue - 128) / 0.564];
      green = (luma - 0.299 * red - 0.114 * blue) / 0.587;
    }
    out[at] = red;
    out[at + 1] = green;
    out[at + 2] = blue;
  }
  Object.assign(canvas, { width, height });
  canvas.getContext("2d")?.putImageData(data, 0, 0);
}
