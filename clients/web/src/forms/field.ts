import { type JsonValue, toJson } from "@bufbuild/protobuf";
import { type Value, ValueSchema } from "@bufbuild/protobuf/wkt";

import { type Setting, SettingType } from "../gen/blinktrack/v1/settings_pb";
import { h, Problem, spoken } from "../ui/dom";

const MAX_SLIDER_RANGE = 5000;
let fields = 0;

export function plain(value?: Value): JsonValue {
  return value ? toJson(ValueSchema, value) : null;
}

function controlFor({ type, range, choices, menu }: Setting): HTMLInputElement | HTMLSelectElement {
  if (type === SettingType.BOOLEAN) return h("input", { type: "checkbox" });
  if (type === SettingType.CHOICE)
    return h("select", {}, ...choices.map((choice) => h("option", { value: choice }, choice)));
  if (Object.keys(menu).length > 0) {
    const items = Object.entries(menu).map(([value, name]) => h("option", { value }, name));
    return h("select", {}, ...items);
  }
  if (type !== SettingType.INTEGER && type !== SettingType.NUMBER)
    return h("input", { type: "text", spellcheck: "false" });
  return h("input", {
    type: "number",
    min: range?.min,
    max: range?.max,
    step: type === SettingType.INTEGER ? 1 : "any",
  });
}

/** The form row for any setting or argument, from its description alone. */
export class Field {
  readonly element: HTMLElement;
  readonly tools = h("span", { class: "tools" });
  readonly problem = new Problem();
  onChange?: () => void;

  readonly #control: HTMLInputElement | HTMLSelectElement;
  readonly #slider?: HTMLInputElement;
  #editing = false;

  constructor(readonly setting: Setting) {
    const { name, unit, range, help, setBy } = setting;
    const id = `field-${++fields}`;
    const control = (this.#control = controlFor(setting));
    Object.assign(control, { id, disabled: setBy !== "" }).setAttribute(
      "aria-describedby",
      `${id}-help`,
    );
    control.oninput = () => (this.#editing = true);
    control.onblur = () => (this.#editing = false);
    control.onchange = () => this.#changed();
    if (control.type === "number" && range && range.max - range.min <= MAX_SLIDER_RANGE && !setBy) {
      // The box beside it serves the keyboard and screen readers.
      const step = setting.type === SettingType.INTEGER ? 1 : "any";
      const slider = h("input", {
        type: "range",
        min: range.min,
        max: range.max,
        step,
        tabindex: -1,
        "aria-hidden": "true",
      });
      slider.oninput = () => {
        this.#editing = true;
        control.value = String(Number(slider.valueAsNumber.toPrecision(4)));
      };
      slider.onchange = () => this.#changed();
      this.#slider = slider;
    }
    this.element = h(
      "div",
      { class: "field" },
      h(
        "span",
        { class: "name" },
        h("label", { for: id }, spoken(name)),
        unit && h("small", {}, unit),
        this.tools,
      ),
      h("span", { class: "control" }, this.#slider, control),
      h("small", { id: `${id}-help` }, setBy ? `${help} It is set by ${setBy}.` : help),
      this.problem.element,
    );
  }

  /** What cannot be understood is passed on as text, for the server to say what it accepts. */
  get value(): JsonValue {
    const control = this.#control;
    if (control instanceof HTMLInputElement && control.type === "checkbox") return control.checked;
    if (control instanceof HTMLInputElement && control.validity.badInput) return "?";
    if (this.setting.type === SettingType.TEXT || this.setting.type === SettingType.CHOICE)
      return control.value;
    if (control.value.trim() === "") return null;
    if (control.type === "number" || control instanceof HTMLSelectElement)
      return Number(control.value);
    try {
      return JSON.parse(control.value) as JsonValue;
    } catch {
      return control.value;
    }
  }

  /** What the user is typing is left alone. */
  set value(value: JsonValue) {
    if (this.#editing) return;
    const text = value === null ? "" : typeof value === "string" ? value : JSON.stringify(value);
    if (this.#control.type === "checkbox")
      Object.assign(this.#control, { checked: value === true });
    else this.#control.value = text;
    if (this.#slider) this.#slider.value = text || this.#slider.min;
  }

  #changed(): void {
    this.#editing = false;
    this.onChange?.();
  }
}
