import { whileFullScreen } from "../calibration/full-screen";
import { coverageCard, onCalibrated, patternCard } from "../calibration/pattern-card";
import { seesPattern, type Visit } from "../room";
import { CamerasStep } from "../setup/cameras-step";
import { outputStep } from "../setup/output-step";
import { nextButton, type Step } from "../setup/step";
import { tuneStep } from "../setup/tune-step";
import { button, card, h, linkTo, Problem } from "../ui/dom";
import { wallView } from "../views/wall";

function patternStep(step: Step, id: string): HTMLElement {
  const { room, wall, signal, next } = step;
  // While this browser shows the pattern, its own call says when that is over.
  onCalibrated(id, step, () => document.fullscreenElement ?? next());
  if (room.devices.some((device) => wall?.cameras.includes(device.id) && seesPattern(device)))
    return patternCard(id, signal, next);
  const byPen = h("a", { href: linkTo("calibrate", id), class: "link" }, "Calibrate them by pen.");
  return card(
    "Calibrate",
    [],
    h("p", {}, "These cameras cannot see a pattern. ", byPen),
    nextButton(step),
  );
}

function resultStep(step: Step, id: string): HTMLElement {
  const advice = step.wall?.calibration.length
    ? "An error under one pixel is good. If a part of the wall is red, aim a camera at it, and show the pattern again."
    : "The wall is not calibrated yet.";
  return h("div", {}, coverageCard(id, step), h("p", {}, advice), nextButton(step));
}

function drawStep(step: Step, id: string): HTMLElement {
  const problem = new Problem();
  function fillScreen(): Promise<void> {
    const holder = h("div", { class: "drawing" });
    return whileFullScreen(holder, step.signal, (left) => {
      holder.append(wallView(id, left));
      return new Promise((resolve) => left.addEventListener("abort", () => resolve()));
    });
  }
  return h(
    "div",
    {},
    wallView(id, step.signal),
    h(
      "p",
      {},
      "Draw on the wall with a pen. Full screen, the trail should follow right under its dot.",
    ),
    problem.element,
    h(
      "p",
      { class: "switch" },
      button("Full screen", () => problem.guard(fillScreen())),
      button("Next", step.next, { class: "primary" }),
    ),
  );
}

const STEPS: [name: string, build: (step: Step, wall: string) => HTMLElement][] = [
  ["Cameras", (step) => new CamerasStep(step).element],
  ["Tune", tuneStep],
  ["Pattern", patternStep],
  ["Result", resultStep],
  ["Draw", drawStep],
  ["Output", outputStep],
];

/** Leads from no configuration to a calibrated wall. It keeps no state but the step in its address. */
export function setupPage(visit: Visit): Node[] {
  const wall = visit.room.walls.find(({ server }) => !server);
  const links = STEPS.map(([name]) => linkTo("setup", name.toLowerCase()));
  const index = wall ? Math.max(0, links.indexOf(linkTo("setup", visit.chosen))) : 0;
  const next = (): void => void (location.hash = links[index + 1] ?? "overview");
  const steps = STEPS.map(([name], i) =>
    h(
      "a",
      {
        href: (wall !== undefined || i === 0) && links[i],
        "aria-current": i === index ? "step" : "false",
      },
      `${i + 1}. ${name}`,
    ),
  );
  const body = STEPS[index]?.[1]({ ...visit, wall, next }, wall?.id ?? "");
  return [
    h(
      "div",
      { class: "middling" },
      h("nav", { class: "chooser", "aria-label": "Steps" }, ...steps),
      body,
    ),
  ];
}
