import { guidedCard } from "../calibration/guided-card";
import { actionsCard } from "../forms/actions";
import { plain } from "../forms/field";
import { SettingsForm } from "../forms/settings";
import { Procedure } from "../gen/blinktrack/v1/calibration_service_pb";
import type { Device } from "../gen/blinktrack/v1/device_service_pb";
import { SettingType } from "../gen/blinktrack/v1/settings_pb";
import { gives, seesPattern, type Visit } from "../room";
import { follow, rpc } from "../rpc/server";
import { card, chooser, h, Problem, sentence, setText } from "../ui/dom";
import { Badge, ratesOf } from "../ui/status";
import { CameraView, type Rectangle } from "../views/camera";
import { MaskEditor } from "../views/mask-editor";
import { ValueList } from "../views/values";

const READING_LIFE_MS = 3000;

function pictureWithMasks(device: Device, form: SettingsForm, signal: AbortSignal): Node[] {
  const view = new CameraView(device, signal, "blobs");
  const problem = new Problem();
  let name = "";
  const editor = new MaskEditor(view, (masks) => void problem.guard(form.change(name, masks)));
  form.onSettings = (settings) => {
    const masks = settings.find(({ type }) => type === SettingType.RECTANGLES);
    name = masks?.name ?? "";
    if (masks) editor.show(plain(masks.value) as Rectangle[]);
  };
  return [view.element, editor.element, problem.element];
}

function readingsOf({ id, outputs }: Device, signal: AbortSignal): Node[] {
  const [list, problem] = [new ValueList(), new Problem()];
  const sources = outputs.filter(({ kind }) => kind === "readings").map(({ source }) => source);
  follow(
    rpc.streamReadings,
    { sources },
    ({ frames }) => {
      for (const { header, readings } of frames) {
        const part = header?.source.slice(id.length + 1) ?? "";
        for (const { name, values, unit } of readings)
          list.showFor(READING_LIFE_MS, `${part} ${name}`.trim(), values, unit);
      }
    },
    signal,
    () => list.clear(),
  ).catch(problem.show);
  return [list.element, problem.element];
}

function geometryCard(source: string, signal: AbortSignal): HTMLElement {
  const hint =
    "A body's camera needs both. Show it the pattern on a flat screen for its lens, and then on the wall to place it.";
  const procedures: [string, Procedure][] = [
    ["Measure the lens", Procedure.LENS],
    ["Place it", Procedure.PLACEMENT],
  ];
  return guidedCard({ source, hint, procedures, usesPattern: true }, signal);
}

/** The page of any device, built from its outputs, settings and actions. */
export function devicesPage({ room, chosen, signal }: Visit): Node[] {
  const cameras = room.devices.filter((each) => gives(each, "blobs"));
  const others = room.devices.filter((each) => !gives(each, "blobs") && each.leds.length === 0);
  const device = [...cameras, ...others].find(({ id }) => id === chosen) ?? cameras[0] ?? others[0];
  if (!device) return [h("p", {}, "The server has no device.")];

  const [badge, rates, reason] = [
    new Badge(),
    h("small", { class: "rates" }),
    h("p", { class: "reason" }),
  ];
  const facts = new ValueList();
  room.watch(
    device.id,
    (item) => {
      const { details, errors } = item as Device;
      badge.show(item);
      setText(rates, ratesOf(item));
      setText(reason, sentence(item.reason));
      for (const [name, text] of Object.entries(details).sort()) facts.show(name, text);
      for (const [name, count] of Object.entries(errors))
        if (count > 0) facts.show(name, Number(count));
    },
    signal,
  );

  const form = new SettingsForm(device.id, signal);
  const live = card(
    device.id,
    [rates, badge.element],
    reason,
    ...(gives(device, "blobs") ? pictureWithMasks(device, form, signal) : []),
    ...(gives(device, "readings") ? readingsOf(device, signal) : []),
    facts.element,
  );
  const group = (title: string, members: Device[]): Node[] => {
    const ids = members.map(({ id }) => id);
    return ids.length > 0 ? [chooser("devices", ids, device.id, title)] : [];
  };
  return [
    h(
      "div",
      { class: "choosers" },
      ...group("Cameras", cameras),
      ...group("Other devices", others),
    ),
    h(
      "div",
      { class: "columns" },
      h("div", { class: "pinned" }, live),
      h(
        "div",
        { class: "scrolling" },
        form.element,
        actionsCard(device.id, signal),
        seesPattern(device) && !gives(device, "pose") && geometryCard(device.id, signal),
      ),
    ),
  ];
}
