import type { Device, Wall } from "../gen/blinktrack/v1/device_service_pb";
import type { Visit } from "../room";
import { card, h, linkTo, sentence, setText } from "../ui/dom";
import { Badge, ratesOf } from "../ui/status";
import { wallView } from "../views/wall";

const NO_DEVICE = "The server has no device. Add one on the page Set up.";

function kindOf(item: Device | Wall): string {
  if ("type" in item) return item.type + (item.emulated ? ", emulated" : "");
  const worst = Math.max(...item.calibration.map(({ errorPixels }) => errorPixels));
  return `${item.pointers} pens, ${item.schedule}, ${worst >= 0 ? `calibrated to ${worst.toFixed(2)} px` : "not calibrated"}`;
}

function row(first: Device | Wall, { room, signal }: Visit): HTMLElement {
  const badge = new Badge();
  const [kind, rates, reason] = [
    h("small"),
    h("small", { class: "rates" }),
    h("p", { class: "reason" }),
  ];
  room.watch(
    first.id,
    (item) => {
      badge.show(item);
      setText(kind, kindOf(item) + (item.server ? `, on ${item.server}` : ""));
      setText(rates, ratesOf(item));
      setText(reason, sentence(item.reason));
    },
    signal,
  );
  const link = h(
    "a",
    {
      href: linkTo(
        !("type" in first) ? "calibrate" : first.leds.length > 0 ? "head" : "devices",
        first.id,
      ),
    },
    first.id,
  );
  return h("li", {}, h("span", {}, link, " ", kind), badge.element, rates, reason);
}

export function overviewPage(visit: Visit): Node[] {
  const { room, signal } = visit;
  const items = [...room.walls, ...room.devices];
  const reason = h("p", { class: "reason" });
  const explain = (): void =>
    setText(reason, sentence(room.reason) || (items.length > 0 ? "" : NO_DEVICE));
  room.addEventListener("change", explain, { signal });
  explain();
  const list = h("ul", { class: "sources" }, ...items.map((item) => row(item, visit)));
  const sources = card("Walls and devices", [], reason, list);
  if (room.walls.length === 0) return [h("div", { class: "narrow" }, sources)];
  return [
    h(
      "div",
      { class: "columns" },
      h("div", {}, ...room.walls.map(({ id }) => wallView(id, signal))),
      h("div", {}, sources),
    ),
  ];
}
