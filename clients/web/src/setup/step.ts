import type { Device, Wall } from "../gen/blinktrack/v1/device_service_pb";
import type { Visit } from "../room";
import { button, h, sentence, setText } from "../ui/dom";
import { Badge } from "../ui/status";
import { CameraView } from "../views/camera";

export interface Step extends Visit {
  /** Absent until the first step has made one. */
  wall?: Wall;
  next: () => void;
}

export function nextButton({ next }: Step, label = "Next"): HTMLElement {
  return h("p", {}, button(label, next, { class: "primary" }));
}

/** A camera's live picture, with its state and any reason for that. */
export function thumbnail(device: Device, title: Node, { room, signal }: Visit): HTMLElement {
  const [badge, reason] = [new Badge(), h("p", { class: "reason" })];
  room.watch(
    device.id,
    (item) => {
      badge.show(item);
      setText(reason, sentence(item.reason));
    },
    signal,
  );
  const { element } = new CameraView(device, signal, "blobs");
  return h("li", {}, h("div", { class: "title" }, title, badge.element), element, reason);
}
