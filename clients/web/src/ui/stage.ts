import type { Header } from "../gen/blinktrack/v1/samples_pb";
import { h } from "./dom";

// A stage is dark in both themes, as a camera's picture is.
export const INK = "#e8edf6";
export const MUTED = "#8e9bb3";
export const GRID = "#222c3f";
export const BACKDROP = "#0b101a";
export const GOOD = "#4ade9a";
export const WARN = "#ffc24d";
export const BAD = "#ff5c6c";
const PALETTE = [BAD, "#4db8ff", GOOD, WARN, "#b78cff", "#ff8f4d", "#45e0e0", "#ff85d0"];

export type Point = readonly [number, number];

/** From 1, as pens are numbered. */
export function colourOf(index: number): string {
  return PALETTE[index - 1] ?? `hsl(${index * 137.5} 85% 68%)`;
}

export function secondsOf(header?: Header): number {
  return Number(header?.captureTime?.seconds ?? 0) + (header?.captureTime?.nanos ?? 0) / 1e9;
}

/** A canvas that is sharp at any size, and is painted at most once a frame, in CSS pixels. */
export class Stage {
  readonly element: HTMLCanvasElement;
  readonly context: CanvasRenderingContext2D;
  width = 0;
  height = 0;
  #pending = false;

  constructor(
    label: string,
    kind: string,
    private readonly paint: (stage: Stage) => void,
  ) {
    this.element = h("canvas", { class: `stage ${kind}`, role: "img", "aria-label": label });
    this.context = this.element.getContext("2d") as CanvasRenderingContext2D;
    new ResizeObserver(() => this.redraw()).observe(this.element);
  }

  redraw(): void {
    if (this.#pending) return;
    this.#pending = true;
    requestAnimationFrame(() => {
      this.#pending = false;
      const { element, context } = this;
      [this.width, this.height] = [element.clientWidth, element.clientHeight];
      const [width, height] = [
        Math.round(this.width * devicePixelRatio),
        Math.round(this.height * devicePixelRatio),
      ];
      if (element.width !== width || element.height !== height)
        Object.assign(element, { width, height });
      context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      context.clearRect(0, 0, this.width, this.height);
      context.lineCap = context.lineJoin = "round";
      if (width > 0 && height > 0) this.paint(this);
    });
  }

  /** From shares of the width and the height. */
  at(x: number, y: number): Point {
    return [x * this.width, y * this.height];
  }

  line(points: readonly Point[], colour: string, width = 1, fill?: string): void {
    const { context } = this;
    context.beginPath();
    for (const point of points) context.lineTo(...point);
    if (fill) {
      context.closePath();
      context.fillStyle = fill;
      context.fill();
    }
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.stroke();
  }

  box([left, top]: Point, [right, bottom]: Point, colour: string, fill: string): void {
    this.line(
      [
        [left, top],
        [right, top],
        [right, bottom],
        [left, bottom],
      ],
      colour,
      1,
      fill,
    );
  }

  dot(centre: Point, radius: number, colour: string): void {
    this.context.beginPath();
    this.context.arc(...centre, radius, 0, 2 * Math.PI);
    this.context.fillStyle = colour;
    this.context.fill();
  }

  /** Clockwise from the top, for this share of a turn. */
  ring(centre: Point, radius: number, colour: string, width = 1.5, share = 1): void {
    this.context.beginPath();
    this.context.arc(...centre, radius, -Math.PI / 2, 2 * Math.PI * (share - 0.25));
    this.context.strokeStyle = colour;
    this.context.lineWidth = width;
    this.context.stroke();
  }

  text(
    text: string,
    place: Point,
    colour = MUTED,
    align: CanvasTextAlign = "center",
    size = 12,
  ): void {
    Object.assign(this.context, {
      font: `600 ${size}px system-ui, sans-serif`,
      textAlign: align,
      textBaseline: "middle",
      fillStyle: colour,
    });
    this.context.fillText(text, ...place);
  }

  notice(text: string): void {
    this.text(text, this.at(0.5, 0.5), MUTED, "center", 14);
  }

  grid(columns: number, rows: number): void {
    for (let i = 1; i < columns; i++)
      this.line([this.at(i / columns, 0), this.at(i / columns, 1)], GRID);
    for (let i = 1; i < rows; i++) this.line([this.at(0, i / rows), this.at(1, i / rows)], GRID);
  }
}
