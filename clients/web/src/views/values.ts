import type { JsonValue } from "@bufbuild/protobuf";

import { h, setText, spoken } from "../ui/dom";
import { colourOf, Stage } from "../ui/stage";

const FEWEST_BINS = 6;

function isHistogram(value: JsonValue): value is number[] {
  return (
    Array.isArray(value) &&
    value.length >= FEWEST_BINS &&
    value.every((each) => typeof each === "number")
  );
}

function textOf(value: JsonValue): string {
  if (typeof value === "number") return String(Number(value.toFixed(3)));
  if (Array.isArray(value)) return value.map(textOf).join(", ");
  return typeof value === "string" ? value : JSON.stringify(value);
}

class Bars {
  values: number[] = [];
  readonly stage: Stage;

  constructor(name: string) {
    this.stage = new Stage(`A plot of ${name}`, "bars", (stage) => {
      const most = Math.max(1e-9, ...this.values);
      const count = this.values.length;
      this.values.forEach((value, i) => {
        const [left, right] = [
          0.02 + (0.96 * (i + 0.12)) / count,
          0.02 + (0.96 * (i + 0.88)) / count,
        ];
        stage.box(
          stage.at(left, 0.94 - (0.76 * Math.max(0, value)) / most),
          stage.at(right, 0.94),
          "transparent",
          colourOf(2),
        );
      });
      stage.text(`${count} bins, the highest ${textOf(most)}`, [10, 13], undefined, "left");
    });
  }
}

/** Named values as text, and long lists of numbers as bars. */
export class ValueList {
  readonly element = h("dl", { class: "values" });
  readonly #places = new Map<string, HTMLElement | Bars>();
  readonly #timers = new Map<HTMLElement, number>();

  /** Returns the element that holds the value. */
  show(name: string, value: JsonValue, unit = ""): HTMLElement {
    const key = `${name} ${isHistogram(value)}`;
    let place = this.#places.get(key);
    if (!place) {
      place = isHistogram(value) ? new Bars(name) : h("span");
      this.#places.set(key, place);
      const content = place instanceof Bars ? place.stage.element : place;
      this.element.append(
        h(
          "div",
          { class: place instanceof Bars && "wide" },
          h("dt", {}, spoken(name)),
          h("dd", {}, content),
        ),
      );
    }
    if (place instanceof Bars) {
      place.values = value as number[];
      place.stage.redraw();
    } else {
      setText(place, `${textOf(value)} ${unit}`);
    }
    return place instanceof Bars ? place.stage.element : place;
  }

  /** A value that is not renewed in this time fades, so that it does not pass for a live one. */
  showFor(milliseconds: number, name: string, value: JsonValue, unit: string): void {
    const element = this.show(name, value, unit);
    element.classList.remove("stale");
    clearTimeout(this.#timers.get(element));
    this.#timers.set(
      element,
      setTimeout(() => element.classList.add("stale"), milliseconds),
    );
  }

  clear(): void {
    this.#places.clear();
    this.#timers.clear();
    this.element.replaceChildren();
  }
}
