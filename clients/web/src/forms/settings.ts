import type { JsonValue } from "@bufbuild/protobuf";

import type { Setting } from "../gen/blinktrack/v1/settings_pb";
import { follow, rpc, tunnel } from "../rpc/server";
import { button, card, h, Problem, setText } from "../ui/dom";
import { Field, plain } from "./field";

// The settings that decide whether a camera sees its dots, which come first in this order.
const FIRST = [/^auto_tune$/, /exposure|shutter/, /^gain/, /^threshold$/];

function rankOf({ name }: Setting): number {
  const rank = FIRST.findIndex((pattern) => pattern.test(name));
  return rank < 0 ? FIRST.length : rank;
}

/** A device's settings. Each change is sent at once, and anybody's is shown at once. */
export class SettingsForm {
  readonly element: HTMLElement;
  onSettings?: (settings: Setting[]) => void;

  readonly #fields = new Map<string, Field>();
  readonly #rows = h("div");
  readonly #note = h("p", { class: "caption", role: "status" });
  #settings: Setting[] = [];

  constructor(
    private readonly device: string,
    signal: AbortSignal,
  ) {
    const problem = new Problem();
    this.element = card("Settings", [], problem.element, this.#note, this.#rows);
    follow(rpc.watchSettings, { device }, ({ settings }) => this.#show(settings), signal).catch(
      problem.show,
    );
  }

  /** Null means the configured value. */
  async change(name: string, value: JsonValue): Promise<void> {
    const { pending, unsavedReason } = await tunnel.call(rpc.updateSettings, {
      device: this.device,
      values: { [name]: value },
    });
    const unsaved = unsavedReason && `This will not outlast a restart: ${unsavedReason}`;
    setText(this.#note, pending ? "The device is away, and gets this when it is back." : unsaved);
    this.#show((await tunnel.call(rpc.getSettings, { device: this.device })).settings);
  }

  #show(unsorted: Setting[]): void {
    const settings = (this.#settings = [...unsorted].sort((a, b) => rankOf(a) - rankOf(b)));
    // A webcam adds its own controls once it is open.
    if (settings.map(({ name }) => name).join() !== [...this.#fields.keys()].join()) {
      this.#fields.clear();
      this.#rows.replaceChildren(...settings.map((setting) => this.#add(setting).element));
    }
    for (const { name, value, automaticValue, overridden } of settings) {
      const field = this.#fields.get(name) as Field;
      field.value = plain(value) ?? plain(automaticValue);
      field.tools.hidden = !overridden;
    }
    this.onSettings?.(settings);
  }

  #add(setting: Setting): Field {
    const field = new Field(setting);
    const send = async (value: JsonValue): Promise<void> => {
      await field.problem.guard(this.change(setting.name, value));
      this.#show(this.#settings);
    };
    field.onChange = () => void send(field.value);
    field.tools.append(
      button("Reset", () => send(null), { class: "quiet", "aria-label": `Reset ${setting.name}` }),
    );
    this.#fields.set(setting.name, field);
    return field;
  }
}
