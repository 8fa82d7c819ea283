import { picturesArrive, whileFullScreen } from "../calibration/full-screen";
import { rpc, tunnel } from "../rpc/server";
import { button, card, h, linkTo, Problem, setText } from "../ui/dom";
import { nextButton, type Step, thumbnail } from "./step";

/** Returns what to tell the person. */
async function tune(cameras: string[], signal: AbortSignal): Promise<string> {
  const controls = await Promise.all(
    cameras.map((device) => tunnel.call(rpc.getSettings, { device })),
  );
  const devices = controls
    .filter(({ actions }) => actions.some(({ name }) => name === "tune"))
    .map(({ device }) => device);
  if (devices.length === 0)
    return "These cameras do not tune themselves. Open one, and lower its exposure until white is grey.";
  const advice: string[] = [];
  await tunnel.stream(
    rpc.runAction,
    { devices, action: "tune" },
    ({ device, event }) => {
      if (event.case === "result" && typeof event.value.advice === "string")
        advice.push(`${device}: ${event.value.advice}`);
    },
    signal,
  );
  return signal.aborted ? "" : advice.join(" ") || "Tuned.";
}

export function tuneStep(step: Step): HTMLElement {
  const { room, signal, wall } = step;
  const cameras = wall?.cameras ?? [];
  const [problem, status] = [new Problem(), h("p", { role: "status" })];
  async function run(until: AbortSignal): Promise<void> {
    setText(status, "Tuning…");
    setText(status, await tune(cameras, until).finally(() => setText(status, "")));
  }
  const onWhite = (): Promise<void> =>
    whileFullScreen(h("div", { class: "white" }), signal, (left) =>
      picturesArrive().then(() => run(left)),
    );
  const thumbnails = room.devices
    .filter(({ id }) => cameras.includes(id))
    .map((device) =>
      thumbnail(
        device,
        h("a", { href: linkTo("devices", device.id), class: "link" }, device.id),
        step,
      ),
    );
  return card(
    "Tune the exposure",
    [],
    h(
      "p",
      {},
      "A pen's dot stands out only if the display's white does not dazzle the cameras. Each dot that they find gets a ring. A camera's name leads to its settings and masks.",
    ),
    h("ul", { class: "thumbnails" }, ...thumbnails),
    h(
      "p",
      { class: "switch" },
      button("Show white here, and tune", () => problem.guard(onWhite())),
      button("Tune on what the wall shows", () => problem.guard(run(signal))),
    ),
    status,
    problem.element,
    nextButton(step),
  );
}
