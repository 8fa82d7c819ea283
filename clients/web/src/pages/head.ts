import { guidedCard } from "../calibration/guided-card";
import { Procedure } from "../gen/blinktrack/v1/calibration_service_pb";
import type { Device } from "../gen/blinktrack/v1/device_service_pb";
import type { Pose } from "../gen/blinktrack/v1/samples_pb";
import { gives, type Visit } from "../room";
import { follow, rpc, tunnel } from "../rpc/server";
import { button, card, chooser, h, Problem, sentence, setText } from "../ui/dom";
import { AnglePlot } from "../views/angle-plot";
import { CameraView } from "../views/camera";
import { headModel } from "../views/head-model";
import { headsInRoom, roomCard } from "../views/room-view";
import { ValueList } from "../views/values";

/** A body has a view for each of its cameras. */
function ledCard(device: Device, { room, signal }: Visit): HTMLElement {
  const views = device.outputs
    .filter(({ kind }) => kind === "leds")
    .map(
      ({ source }, i) =>
        new CameraView(
          room.devices.find(({ id }) => id === device.cameras[i]) ?? device,
          signal,
          "leds",
          source,
        ),
    );
  const named = views.map(({ element }, i) =>
    h("div", {}, views.length > 1 && h("small", {}, device.cameras[i]), element),
  );
  const zoom = h("input", { type: "checkbox", checked: true });
  const applyZoom = (): void => views.forEach((view) => (view.zoomed = zoom.checked));
  zoom.onchange = applyZoom;
  applyZoom();
  return card(
    "LEDs",
    [h("label", { class: "switch" }, zoom, "Close up")],
    h("div", { class: "side-by-side" }, ...named),
  );
}

function tiltCard(source: string, hasCompass: boolean, signal: AbortSignal): HTMLElement {
  const procedures: [string, Procedure][] = [
    ["Tilt", Procedure.TILT],
    ["Check", Procedure.CHECK],
  ];
  if (hasCompass) procedures.splice(1, 0, ["Level turn", Procedure.TURN], ["Dip", Procedure.DIP]);
  return guidedCard(
    { source, procedures, hint: "Go through these from left to right, to get an orientation." },
    signal,
  );
}

function placementCard(source: string, signal: AbortSignal): HTMLElement {
  const hint = "Wave the body through the room, and then hold it at three corners of the wall.";
  return guidedCard(
    { source, hint, procedures: [["Place the cameras", Procedure.PLACEMENT]] },
    signal,
  );
}

/** A small negative number would otherwise read as "-0.0". */
const rounded = (value: number, digits: number): string =>
  Number(value.toFixed(digits)).toFixed(digits);

function showPose(pose: Pose, list: ValueList): void {
  for (const name of ["yaw", "pitch", "roll"] as const)
    list.show(name, pose.orientationValid ? `${rounded(pose[name], 1)}°` : "–");
  const { x = 0, y = 0, z = 0 } = pose.position ?? {};
  if (pose.positionValid) {
    for (const [name, value] of Object.entries({ x, y, z }))
      list.show(name, pose.positionTracked ? `${rounded(value, 2)} m` : "lost");
  }
  if (pose.buttons) list.show("last buttons", pose.buttons.toString(2));
}

export function headPage(visit: Visit): Node[] {
  const { room, chosen, signal } = visit;
  const heads = room.devices.flatMap((device) =>
    device.outputs.filter(({ kind }) => kind === "pose").map(({ source }) => ({ device, source })),
  );
  const head = heads.find(({ source }) => source === chosen) ?? heads[0];
  if (!head) return [h("p", {}, "The server has no headset or body.")];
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
        ? ledCard(device, visit)
        : tiltCard(source, source === device.id, signal),
      card(
        "Pose",
        [recentre("Recentre", false), recentre("Undo", true)],
        model.element,
        list.element,
        reason,
        field,
        problem.element,
      ),
      headsInRoom(room).includes(device) && roomCard(visit),
      device.leds.length > 0 && placementCard(source, signal),
    ),
    card("Angles", [], plot.stage.element),
  ];
}
