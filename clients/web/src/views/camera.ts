import type { Device } from "../gen/blinktrack/v1/device_service_pb";
import type { Blob, Led } from "../gen/blinktrack/v1/samples_pb";
import { gives } from "../room";
import { follow, rpc } from "../rpc/server";
import { h, Problem, setText } from "../ui/dom";
import { BAD, GOOD, INK, MUTED, type Point, Stage } from "../ui/stage";
import { drawImage } from "./picture";

// Pictures are large, so they come less often than what is found in them.
const PIXELS_A_SECOND = 6e6;
const MOST_PICTURES_HZ = 30;

/** Left, top, right and bottom, in pixels, with the edges included. */
export type Rectangle = [number, number, number, number];

interface Window {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** A camera's picture, under its blobs or its named LEDs, and its masks. */
export class CameraView {
  readonly stage = new Stage("The camera's picture", "camera", () => this.#paint());
  readonly element: HTMLElement;
  masks: Rectangle[] = [];
  /** Close in on the LEDs. */
  zoomed = false;

  readonly #picture = h("canvas", { width: 0 });
  readonly #caption = h("p", { class: "caption" });
  #size: Point = [640, 480];
  #aspect = 1;
  #window?: Window;
  #blobs: Blob[] = [];
  #leds: Led[] = [];

  constructor(device: Device, signal: AbortSignal, lights: "blobs" | "leds") {
    const problem = new Problem();
    this.element = h("div", {}, this.stage.element, this.#caption, problem.element);
    const request = { sources: [device.id], latestOnly: true };
    const clear = (): void => {
      [this.#blobs, this.#leds] = [[], []];
      this.stage.redraw();
    };
    const show = (frame: { width: number; height: number; blobs?: Blob[]; leds?: Led[] }): void => {
      const first = !this.#caption.textContent;
      [this.#size, this.#blobs, this.#leds] = [
        [frame.width, frame.height],
        frame.blobs ?? [],
        frame.leds ?? [],
      ];
      const named = this.#leds.filter(({ id }) => id !== undefined).length;
      const found = frame.leds
        ? `${named} of ${frame.leds.length} lights named`
        : `blobs: ${this.#blobs.length}`;
      setText(this.#caption, `${frame.width} × ${frame.height} pixels · ${found}`);
      this.stage.redraw();
      if (first) pictures();
    };
    // The rate follows from the size, which a first frame or picture gives.
    let watching = new AbortController();
    const pictures = (): void => {
      watching.abort();
      if (!gives(device, "images") || signal.aborted) return;
      watching = new AbortController();
      const maxRateHz = Math.min(
        MOST_PICTURES_HZ,
        PIXELS_A_SECOND / (this.#size[0] * this.#size[1]),
      );
      follow(
        rpc.streamImages,
        { device: device.id, maxRateHz },
        ({ images }) => {
          for (const image of images) {
            drawImage(image, this.#picture);
            if (!this.#caption.textContent)
              [this.#size, this.#aspect] = [[image.width, image.height], image.pixelAspect || 1];
            else
              this.#aspect =
                ((image.pixelAspect || 1) * image.width * this.#size[1]) /
                image.height /
                this.#size[0];
          }
          this.stage.redraw();
        },
        watching.signal,
      ).catch((error: Error) => problem.show(`There is no picture: ${error.message}`));
    };
    signal.addEventListener("abort", () => watching.abort());
    pictures();
    const stream =
      lights === "leds"
        ? follow(rpc.streamLeds, request, ({ frames }) => frames.forEach(show), signal, clear)
        : follow(rpc.streamBlobs, request, ({ frames }) => frames.forEach(show), signal, clear);
    stream.catch(problem.show);
  }

  /** The pixel under a mouse or a finger. */
  pixelAt({ clientX, clientY }: MouseEvent): Point {
    const { left, top, width, height } = this.stage.element.getBoundingClientRect();
    const pixel = (share: number, size: number): number =>
      Math.min(size - 1, Math.max(0, Math.floor(share * size)));
    return [
      pixel((clientX - left) / width, this.#size[0]),
      pixel((clientY - top) / height, this.#size[1]),
    ];
  }

  /** Glides, so that the picture does not jump with every LED that comes into view. */
  #nextWindow(): Window {
    const [width, height] = this.#size;
    const named = this.#leds.filter(({ id }) => id !== undefined);
    if (!this.zoomed || named.length < 4)
      return (this.zoomed && this.#window) || { left: 0, top: 0, width, height };
    const [xs, ys] = [named.map(({ x }) => x), named.map(({ y }) => y)];
    const [left, right, top, bottom] = [
      Math.min(...xs),
      Math.max(...xs),
      Math.min(...ys),
      Math.max(...ys),
    ];
    const share = Math.min(
      1,
      1.5 * Math.max((right - left) / width, (bottom - top) / height, 0.05),
    );
    const goal = {
      left: (left + right - share * width) / 2,
      top: (top + bottom - share * height) / 2,
      width: share * width,
      height: share * height,
    };
    const now = (this.#window ??= goal);
    for (const key of ["left", "top", "width", "height"] as const)
      now[key] += 0.15 * (goal[key] - now[key]);
    return now;
  }

  #paint(): void {
    const { stage } = this;
    const [width, height] = this.#size;
    stage.element.style.setProperty("--aspect", String((width * this.#aspect) / height));
    const view = this.#nextWindow();
    // A pixel has its centre at whole numbers.
    const at = (x: number, y: number): Point =>
      stage.at((x + 0.5 - view.left) / view.width, (y + 0.5 - view.top) / view.height);
    if (this.#picture.width > 0) {
      stage.context.drawImage(
        this.#picture,
        ...at(-0.5, -0.5),
        ...stage.at(width / view.width, height / view.height),
      );
    } else if (this.#blobs.length + this.#leds.length === 0) {
      stage.notice("Nothing in view");
    }
    for (const [left, top, right, bottom] of this.masks)
      stage.box(at(left - 0.5, top - 0.5), at(right + 0.5, bottom + 0.5), BAD, `${BAD}44`);
    for (const { x, y, area, box } of this.#blobs) {
      if (box) stage.box(at(box.left, box.top), at(box.right, box.bottom), GOOD, "transparent");
      stage.ring(
        at(x, y),
        box ? 3 : 7 + (Math.sqrt(area / Math.PI) * stage.width) / view.width,
        GOOD,
      );
    }
    for (const { id, x, y } of this.#leds) {
      const [across, down] = at(x, y);
      stage.ring([across, down], this.zoomed ? 9 : 4, id === undefined ? MUTED : GOOD);
      if (id !== undefined)
        stage.text(
          String(id),
          [across, down - (this.zoomed ? 18 : 10)],
          INK,
          "center",
          this.zoomed ? 13 : 9,
        );
    }
  }
}
