import type { Wall } from "../gen/blinktrack/v1/device_service_pb";
import type { Visit } from "../room";
import { rpc, tunnel } from "../rpc/server";
import { button, card, h, linkTo, Problem, sentence } from "../ui/dom";
import { errorMap } from "./error-map";
import { calibrateByPattern } from "./pattern-screen";

const LOOPBACK = /^(localhost|127\..*|\[::1\])$/;

/** Calls back whenever the wall has been calibrated anew, from any client. */
export function onCalibrated(id: string, { room, signal }: Visit, callback: () => void): void {
  let known: string | undefined;
  room.watch(
    id,
    (wall) => {
      const errors = (wall as Wall).calibration.map(({ errorPixels }) => errorPixels).join();
      if (errors !== (known ??= errors)) callback();
      known = errors;
    },
    signal,
  );
}

/** The button that calibrates from this display, and the place for its errors. */
export function patternButton(wall: string, signal: AbortSignal, onSaved?: () => void): Node[] {
  const problem = new Problem();
  const start = (): Promise<void> =>
    problem.guard(calibrateByPattern(wall, signal).then((saved) => saved && onSaved?.()));
  return [
    h("p", {}, button("Show the pattern here", start, { class: "primary" })),
    problem.element,
  ];
}

export function patternCard(wall: string, signal: AbortSignal, onSaved?: () => void): HTMLElement {
  const address = new URL(linkTo("pattern", wall), location.href).href;
  return card(
    "Calibrate from the pattern",
    [],
    h(
      "p",
      {},
      "The wall shows a pattern for a few seconds, and each camera finds its place in it. Keep out of their way.",
    ),
    ...patternButton(wall, signal, onSaved),
    h(
      "p",
      { class: "caption" },
      "If this browser is not on the wall, open ",
      h("a", { href: address, target: "_blank", class: "link" }, address),
      " in one that is. This page follows.",
      LOOPBACK.test(location.hostname) &&
        " Another machine can open it only if the server has an --http address beyond loopback.",
    ),
  );
}

/** The coverage and the error of the calibration that is in force. It is hidden without one. */
export function coverageCard(wall: string, visit: Visit): HTMLElement {
  const [body, problem] = [h("div"), new Problem()];
  const element = card("Coverage and error", [], body, problem.element);
  async function refresh(): Promise<void> {
    const { wall: report, notes } = await tunnel.call(rpc.getCalibration, { source: wall });
    element.hidden = !report?.cameras.length;
    const coverage = notes
      .filter((note) => !/^\S.*: \d+ points/.test(note))
      .map(sentence)
      .join(" ");
    if (report) body.replaceChildren(h("p", { role: "status" }, coverage), ...errorMap(report));
  }
  onCalibrated(wall, visit, () => void problem.guard(refresh()));
  void problem.guard(refresh());
  return element;
}
