import type { Device } from "../gen/blinktrack/v1/device_service_pb";
import type { Blob, ColourLikelihoods, Header, Image, Led } from "../gen/blinktrack/v1/samples_pb";
import { gives } from "../room";
import { follow, rpc } from "../rpc/server";
import { h, Problem, setText } from "../ui/dom";
import { BAD, GOOD, INK, MUTED, type Point, secondsOf, Stage } from "../ui/stage";
import { drawImage } from "./picture";

// Pictures are large, so they come less often than what is found in them.
const PIXELS_A_SECOND = 4e6;
const MOST_PICTURES_HZ = 30;
// Marks are drawn from the picture's own frame, so that they sit on it, unless it is older than this.
const MATCH_SECONDS = 0.6;
const SILENCE_MS = 2000;
const BLUE_LASER = "#58a6ff";

/** Left, top, right and bottom, in pixels, with the edges included. */
export type Rectangle = [number, number, number, number];

interface Frame {
  header?: Header;
  width: number;
  height: number;
  blobs?: Blob[];
  leds?: Led[];
}

interface Window {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** The colour of the laser that a dot most looks like. */
function ringColourOf(colour?: ColourLikelihoods): string {
  if (!colour) return GOOD;
  const { red, green, blue } = colour;
  return red > Math.max(green, blue) ? BAD : blue > green ? BLUE_LASER : GOOD;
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
  readonly #problem = new Problem();
  #size: Point = [640, 480];
  #aspect = 1;
  #window?: Window;
  #recent: Frame[] = [];
  #pictureSeconds = -Infinity;
  #watching = new AbortController();

  constructor(
    private readonly device: Device,
    private readonly signal: AbortSignal,
    lights: "blobs" | "leds",
    source = device.id,
  ) {
    this.element = h("div", {}, this.stage.element, this.#caption, this.#problem.element);
    const request = { sources: [source] };
    const clear = (): void => {
      this.#recent = [];
      if (this.#caption.textContent) setText(this.#caption, "No frames are coming.");
      this.stage.redraw();
    };
    let silence = 0;
    const take = ({ frames }: { frames: Frame[] }): void => {
      clearTimeout(silence);
      silence = setTimeout(clear, SILENCE_MS);
      this.#takeFrames(frames);
    };
    signal.addEventListener("abort", () => this.#watching.abort());
    this.#watchPictures();
    const stream =
      lights === "leds"
        ? follow(rpc.streamLeds, request, take, signal, clear)
        : follow(rpc.streamBlobs, request, take, signal, clear);
    stream.catch(this.#problem.show);
  }

  #takeFrames(frames: Frame[]): void {
    const newest = frames.at(-1);
    if (!newest) return;
    const now = secondsOf(newest.header);
    this.#recent = [...this.#recent, ...frames].filter(
      ({ header }) => Math.abs(now - secondsOf(header)) <= MATCH_SECONDS,
    );
    const { width, height, blobs = [], leds } = newest;
    const first = !this.#caption.textContent;
    const found = leds
      ? `${leds.filter(({ id }) => id !== undefined).length} of ${leds.length} lights named`
      : `blobs: ${blobs.length}`;
    setText(this.#caption, `${width} × ${height} pixels · ${found}`);
    this.#size = [width, height];
    this.stage.redraw();
    if (first) this.#watchPictures();
  }

  /** The rate follows from the size, so this starts again when a first frame gives that. */
  #watchPictures(): void {
    this.#watching.abort();
    if (!gives(this.device, "images") || this.signal.aborted) return;
    this.#watching = new AbortController();
    const [width, height] = this.#size;
    const maxRateHz = Math.min(MOST_PICTURES_HZ, PIXELS_A_SECOND / (width * height));
    follow(
      rpc.streamImages,
      { device: this.device.id, maxRateHz, colour: true },
      ({ images }) => images.forEach((image) => this.#takePicture(image)),
      this.#watching.signal,
    ).catch((error: Error) => this.#problem.show(`There is no picture: ${error.message}`));
  }

  #takePicture(image: Image): void {
    drawImage(image, this.#picture);
    this.#pictureSeconds = secondsOf(image.header);
    if (!this.#caption.textContent) this.#size = [image.width, image.height];
    const [width, height] = this.#size;
    this.#aspect = ((image.pixelAspect || 1) * image.width * height) / (image.height * width);
    this.stage.redraw();
  }

  #frameToMark(): Frame | undefined {
    const gap = ({ header }: Frame): number => Math.abs(secondsOf(header) - this.#pictureSeconds);
    const newest = this.#recent.at(-1);
    if (!newest || gap(newest) > MATCH_SECONDS) return newest;
    return this.#recent.reduce((best, frame) => (gap(frame) < gap(best) ? frame : best));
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
  #nextWindow(leds: Led[]): Window {
    const [width, height] = this.#size;
    const named = leds.filter(({ id }) => id !== undefined);
    if (!this.zoomed || named.length < 3)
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
      1.5 * Math.max((right - left) / width, (bottom - top) / height, 0.12),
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
    // Gliding alone would let a small, quick body leave the view.
    const [dx, dy] = [0.1 * now.width, 0.15 * now.height];
    now.left = Math.min(left - dx, Math.max(now.left, right + dx - now.width));
    now.top = Math.min(top - dy, Math.max(now.top, bottom + dy - now.height));
    return now;
  }

  #paint(): void {
    const { stage } = this;
    const [width, height] = this.#size;
    stage.element.style.setProperty("--aspect", String((width * this.#aspect) / height));
    const { blobs = [], leds = [] } = this.#frameToMark() ?? {};
    const view = this.#nextWindow(leds);
    // A pixel has its centre at whole numbers.
    const at = (x: number, y: number): Point =>
      stage.at((x + 0.5 - view.left) / view.width, (y + 0.5 - view.top) / view.height);
    if (this.#picture.width > 0) {
      stage.context.drawImage(
        this.#picture,
        ...at(-0.5, -0.5),
        ...stage.at(width / view.width, height / view.height),
      );
    } else if (blobs.length + leds.length === 0) {
      stage.notice("Nothing in view");
    }
    for (const [left, top, right, bottom] of this.masks)
      stage.box(at(left - 0.5, top - 0.5), at(right + 0.5, bottom + 0.5), BAD, `${BAD}44`);
    for (const { x, y, area, box, colour } of blobs) {
      if (box) stage.box(at(box.left, box.top), at(box.right, box.bottom), GOOD, "transparent");
      const radius = box ? 3 : 7 + (Math.sqrt(area / Math.PI) * stage.width) / view.width;
      // A dark ring around the coloured one shows on a white slide too.
      if (colour) stage.ring(at(x, y), radius + 2, "#000");
      stage.ring(at(x, y), radius, ringColourOf(colour));
    }
    for (const { id, x, y } of leds) {
      const [across, down] = at(x, y);
      stage.ring([across, down], this.zoomed ? 11 : 4, id === undefined ? MUTED : GOOD);
      if (id !== undefined)
        stage.text(
          String(id),
          [across, down - (this.zoomed ? 20 : 10)],
          INK,
          "center",
          this.zoomed ? 13 : 9,
        );
    }
  }
}
