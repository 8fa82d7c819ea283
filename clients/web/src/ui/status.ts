import { type Device, State, type Wall } from "../gen/blinktrack/v1/device_service_pb";
import { h, setText, spoken } from "./dom";

export class Badge {
  readonly element = h("span", { class: "badge" });

  show({ state }: Device | Wall): void {
    const word = (State[state] ?? "unknown").toLowerCase();
    this.element.dataset.state = word;
    setText(this.element, spoken(word));
  }
}

export function ratesOf({ id, outputs }: Device | Wall): string {
  const flowing = outputs.filter(({ kind, rateHz }) => kind !== "images" && rateHz > 0);
  const rates = flowing.map(({ source, kind, rateHz }) =>
    `${source.slice(id.length + 1)} ${kind} ${rateHz.toFixed(0)}\u00a0Hz`.trim(),
  );
  return rates.join(" · ") || "0 Hz";
}
