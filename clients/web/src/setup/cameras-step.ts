import {
  ConfigOrigin,
  type ConfigSection,
  type DiscoveredDevice,
} from "../gen/blinktrack/v1/config_service_pb";
import { gives } from "../room";
import { rpc, tunnel } from "../rpc/server";
import { button, card, h, Problem, sentence, setText } from "../ui/dom";
import { editConfig, freeId, newSection, withKey } from "./configuration";
import { type Step, thumbnail } from "./step";

const tomlOf = ({ toml }: { toml: string }): string => toml;

function emulatedCamera(sections: ConfigSection[]): string {
  const keys = {
    id: freeId("emulated", sections),
    type: "v4l2",
    emulated: true,
    emulated_display: true,
  };
  return `${newSection("device", keys)}settings = { subtract_background = true, auto_tune = true }\n`;
}

function lengthInput(metres?: number): HTMLInputElement {
  return h("input", {
    type: "number",
    min: 0.01,
    max: 1000,
    step: "any",
    placeholder: "optional",
    value: metres,
  });
}

/** Finds the cameras, shows what each sees, and makes a wall of those that are chosen. */
export class CamerasStep {
  readonly element: HTMLElement;
  readonly #problem = new Problem();
  readonly #status = h("p", { role: "status" }, "Looking for cameras…");
  readonly #unused = h("ul", { class: "sources", "aria-label": "Devices that are not in use" });
  readonly #chosen = new Map<string, HTMLInputElement>();
  readonly #descriptions = new Map<string, HTMLElement>();
  readonly #size: HTMLInputElement[];
  /** On a server with nothing configured, cameras are only tried, until a wall is made of them. */
  #trying = false;

  constructor(private readonly step: Step) {
    const { room, wall } = step;
    const thumbnails = room.devices
      .filter((device) => gives(device, "blobs") && !gives(device, "leds"))
      .map((device) => {
        const box = h("input", {
          type: "checkbox",
          checked: wall?.cameras.includes(device.id) ?? true,
        });
        const description = h("small");
        this.#chosen.set(device.id, box);
        this.#descriptions.set(device.id, description);
        const item = thumbnail(device, h("label", { class: "switch" }, box, device.id), step);
        item.append(description);
        return item;
      });
    this.#size = [lengthInput(wall?.size?.width), lengthInput(wall?.size?.height)];
    const form = h(
      "form",
      { hidden: thumbnails.length === 0 },
      h("label", {}, "Wall's width, metres", this.#size[0]),
      h("label", {}, "Height, metres", this.#size[1]),
      h("button", { class: "primary" }, "Use these cameras"),
    );
    form.onsubmit = (event) => {
      event.preventDefault();
      void this.#problem.guard(this.#makeWall().then(step.next));
    };
    const tools = h(
      "p",
      { class: "switch" },
      button("Look again", () => this.#discover(false)),
      button("Search the network", () => this.#discover(true)),
      button("Add an emulated camera", () => this.#add((sections) => [emulatedCamera(sections)])),
    );
    this.element = h(
      "div",
      {},
      card(
        "Pick the cameras that see the wall",
        [],
        this.#status,
        h("ul", { class: "thumbnails" }, ...thumbnails),
        form,
        this.#problem.element,
      ),
      card("Other devices", [], this.#unused, tools),
    );
    void this.#discover(false);
  }

  #add(added: (sections: ConfigSection[]) => string[]): Promise<void> {
    return this.#problem.guard(
      editConfig((sections) => [...sections.map(tomlOf), ...added(sections)], this.#trying),
    );
  }

  #row(device: DiscoveredDevice): HTMLElement {
    const { type, description, problem, unconfirmed, toml } = device;
    const label = unconfirmed ? `Add as a ${type}` : "Add";
    return h(
      "li",
      {},
      h(
        "span",
        {},
        sentence(description),
        " ",
        h("small", {}, unconfirmed ? "a serial port" : type),
      ),
      button(label, () => this.#add(() => [toml])),
      h("p", { class: "reason" }, sentence(problem)),
    );
  }

  #discover(network: boolean): Promise<void> {
    const search = async (): Promise<void> => {
      const { sections, origin } = await tunnel.call(rpc.getConfig, {});
      const { devices, warnings } = await tunnel.call(rpc.discoverDevices, { network });
      if (this.step.signal.aborted) return;
      this.#trying = sections.length === 0 || origin === ConfigOrigin.TEMPORARY;
      const unused = devices.filter(({ configured }) => !configured);
      const usable = unused.filter(
        ({ camera, problem, unconfirmed }) => camera && !problem && !unconfirmed,
      );
      this.#unused.replaceChildren(...unused.map((device) => this.#row(device)));
      for (const { id, description } of devices)
        this.#descriptions.get(id)?.replaceChildren(description);
      const none = this.#chosen.size + usable.length === 0;
      setText(
        this.#status,
        none ? "No camera can be opened. Plug one in and look again, or add an emulated one." : "",
      );
      if (this.#trying && usable.length > 0) await this.#add(() => usable.map(tomlOf));
      if (warnings.length > 0) throw new Error(warnings.join(" "));
    };
    return this.#problem.guard(search());
  }

  async #makeWall(): Promise<void> {
    const cameras = [...this.#chosen].filter(([, box]) => box.checked).map(([id]) => id);
    const size = this.#size.filter(({ value }) => value).map(({ value }) => Number(value));
    if (cameras.length === 0) throw new Error("pick at least one camera.");
    if (size.length === 1) throw new Error("give both the width and the height, or neither.");
    await editConfig((sections) => {
      const old = sections.find(({ id }) => id === this.step.wall?.id);
      let wall =
        old?.toml ?? newSection("wall", { id: freeId("wall", sections), schedule: "steady" });
      // The server refuses a file that has points for a camera that has gone, and none for a new one.
      const before = this.step.wall?.cameras ?? [];
      if (before.some((id) => !cameras.includes(id)) && cameras.some((id) => !before.includes(id)))
        wall = withKey(wall, "calibration");
      const edited = withKey(
        withKey(wall, "cameras", cameras),
        "size",
        size.length > 0 ? size : undefined,
      );
      const kept = sections.filter(
        ({ id }) => !this.#trying || (this.#chosen.get(id)?.checked ?? true),
      );
      return [
        ...kept.map((section) => (section === old ? edited : section.toml)),
        old ? "" : edited,
      ];
    });
  }
}
