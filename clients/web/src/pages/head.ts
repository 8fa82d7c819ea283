import { compassCard } from "../calibration/compass";
import type { Device } from "../gen/blinktrack/v1/device_service_pb";
import type { Pose } from "../gen/blinktrack/v1/samples_pb";
import { gives, type Visit } from "../room";
import { follow, rpc, tunnel } from "../rpc/server";
import { button, card, chooser, h, Problem, sentence, setText } from "../ui/dom";
import { AnglePlot } from "../views/angle-plot";
import { CameraView } from "../views/camera";
import { headModel } from "../views/head-model";
import { ValueList } from "../views/values";

function ledCard(device: Device, signal: AbortSignal): HTMLElement {
  const view = new CameraView(device, signal, "leds");
  const zoom = h("input", { type: "checkbox", checked: true });
  view.zoomed = true;
  zoom.onchange = () => (view.zoomed = zoom.checked);
  return card("LEDs", [h("label", { class: "switch" }, zoom, "Close up")], view.element);
}

function showPose(pose: Pose, list: ValueList): void {
  for (const name of ["yaw", "pitch", "roll"] as const)
    list.show(name, pose.orientationValid ? `${pose[name].toFixed(1)}°` : "–");
  const { x = 0, y = 0, z = 0 } = pose.position ?? {};
  if (pose.positionValid) {
    for (const [name, value] of Object.entries({ x, y, z }))
      list.show(name, pose.positionTracked ? `${value.toFixed(2)} m` : "lost");
  }
  if (pose.buttons) list.show("last buttons", pose.buttons.toString(2));
}

export function headPage({ room, chosen, signal }: Visit): Node[] {
  const heads = room.devices.flatMap((device) =>
    device.outputs.filter(({ kind }) => kind === "pose").map(({ source }) => ({ device, source })),
  );
  const head = heads.find(({ source }) => source === chosen) ?? heads[0];
  if (!head) return [h("p", {}, "The server has no headset.")];
  const { device, source } = head;

  let pose: Pose | undefined;
  const model = headModel(() => pose, source !== device.id);
  const [plot, list, problem] = [new AnglePlot(), new ValueList(), new Problem()];
  const [reason, field] = [h("p", { class: "reason" }), h("p", { class: "reason" })];
  list.element.classList.add("thirds");
  const show = (latest?: Pose): void => {
    pose = latest;
    model.redraw();
    setText(
      field,
      pose?.fieldDisturbed ? "The magnetic field is disturbed, so yaw may be wrong." : "",
    );
    if (!pose) return list.clear();
    plot.add(pose);
    showPose(pose, list);
  };
  follow(
    rpc.streamPoses,
    { sources: [source], latestOnly: true },
    ({ poses }) => poses.forEach(show),
    signal,
    show,
  ).catch(problem.show);
  room.watch(device.id, (item) => setText(reason, sentence(item.reason)), signal);

  const recentre = (label: string, reset: boolean): HTMLElement =>
    button(label, () => problem.guard(tunnel.call(rpc.recenter, { sources: [source], reset })));
  return [
    chooser(
      "head",
      heads.map(({ source }) => source),
      source,
    ),
    h(
      "div",
      { class: "halves" },
      gives(device, "leds")
        ? ledCard(device, signal)
        : compassCard(source, source === device.id, signal),
      card(
        "Pose",
        [recentre("Recentre", false), recentre("Undo", true)],
        model.element,
        list.element,
        reason,
        field,
        problem.element,
      ),
    ),
    card("Angles", [], plot.stage.element),
  ];
}
