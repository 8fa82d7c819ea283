import { errorMap } from "../calibration/error-map";
import { coverageCard, patternCard } from "../calibration/pattern-card";
import { savedText, Session } from "../calibration/session";
import { TargetScreen } from "../calibration/target-screen";
import {
  type CalibrateResponse,
  CalibrationPhase as Phase,
  Procedure,
  Steer,
} from "../gen/blinktrack/v1/calibration_service_pb";
import type { Wall } from "../gen/blinktrack/v1/device_service_pb";
import { seesPattern, type Visit } from "../room";
import { rpc, tunnel } from "../rpc/server";
import { button, card, chooser, h, sentence, setText } from "../ui/dom";

const STEPS = [
  "Open this page on the wall itself, so that full screen fills exactly the wall.",
  "Start, with every pen off, and then hold one pen still on each target until its ring fills.",
  "Check the map, redo any target that is off, and save. Until then the old calibration stays.",
];

function standingOf({ calibration, saved }: Wall): string {
  const cameras = calibration.map(
    ({ camera, errorPixels, moved }) =>
      `${camera} to ${errorPixels.toFixed(2)} px${moved ? " (moved since)" : ""}`,
  );
  if (cameras.length === 0) return "It is not calibrated.";
  return `In force: ${cameras.join(", ")}, ${saved.length > 0 ? "as saved here" : "from the configuration"}.`;
}

class WallCalibration {
  readonly element: HTMLElement;
  readonly #session: Session;
  readonly #screen: TargetScreen;
  readonly #setup: HTMLElement;
  readonly #review = h("div");
  readonly #inputs = {
    columns: h("input", { type: "number", min: 2, max: 64, placeholder: "auto" }),
    rows: h("input", { type: "number", min: 2, max: 64, placeholder: "auto" }),
    holdSeconds: h("input", { type: "number", min: 0.2, max: 10, step: 0.1, placeholder: "0.8" }),
  };
  #shown?: Phase;

  constructor(id: string, visit: Visit) {
    const { room, signal } = visit;
    this.#session = new Session(id, signal, () => this.#refresh());
    this.#screen = new TargetScreen(this.#session);
    const { problem } = this.#session;
    const [standing, reason] = [h("p", { class: "caption" }), h("p", { class: "reason" })];
    const reset = button("Go back to the configuration's", () =>
      problem.guard(tunnel.call(rpc.resetCalibration, { source: id })),
    );
    room.watch(
      id,
      (wall) => {
        setText(standing, standingOf(wall as Wall));
        setText(reason, sentence(wall.reason));
        reset.hidden = wall.saved.length === 0;
      },
      signal,
    );
    const { columns, rows, holdSeconds } = this.#inputs;
    const form = h(
      "form",
      {},
      h("label", {}, "Columns", columns),
      h("label", {}, "Rows", rows),
      h("label", {}, "Hold, seconds", holdSeconds),
      h("button", { class: "primary" }, "Start"),
      reset,
    );
    form.onsubmit = (event) => {
      event.preventDefault();
      void this.#start();
    };
    const steps = h("ol", {}, ...STEPS.map((step) => h("li", {}, step)));
    const cameras = room.walls.find((wall) => wall.id === id)?.cameras ?? [];
    this.#setup = h(
      "div",
      {},
      reason,
      room.devices.some((device) => cameras.includes(device.id) && seesPattern(device)) &&
        patternCard(id, signal),
      card(`Calibrate ${id} by pen`, [], steps, form, standing),
      coverageCard(id, visit),
    );
    this.element = h(
      "div",
      { class: "middling" },
      problem.element,
      this.#review,
      this.#setup,
      this.#screen.element,
    );
  }

  async #start(): Promise<void> {
    const { columns, rows, holdSeconds } = this.#inputs;
    const targets = {
      columns: Number(columns.value),
      rows: Number(rows.value),
      holdSeconds: Number(holdSeconds.value),
    };
    this.#screen.open();
    await this.#session.start({ procedure: Procedure.WALL, targets });
  }

  #refresh(): void {
    const { state, running } = this.#session;
    if (running && !state) return;
    if (state?.phase === Phase.MEASURING) this.#screen.show(state);
    else if (state?.phase !== this.#shown || !state) this.#showResult(state);
    this.#shown = state?.phase;
  }

  #showResult(state?: CalibrateResponse): void {
    const session = this.#session;
    const closed = this.#screen.close();
    const reviewing = state?.phase === Phase.REVIEW;
    this.#setup.hidden = reviewing;
    if (state?.details.case !== "wall") return this.#review.replaceChildren();
    const redo = (step: number): void => {
      this.#screen.open();
      void session.steer(Steer.REDO, step);
    };
    const save = button("Save", () => session.steer(Steer.SAVE), { class: "primary" });
    const tools = reviewing ? [button("Discard", () => session.cancel()), save] : [];
    const error =
      state.error === undefined
        ? "There is no fit yet."
        : `The error is ${state.error.toFixed(2)} camera pixels.`;
    const advice = reviewing ? "Choose a target to redo it." : savedText(state);
    const { cameras } = state.details.value;
    const inLegend = (note: string): boolean =>
      cameras.some(({ camera, points }) => note.startsWith(`${camera}: ${points} points`));
    const notes = state.notes.filter((note) => !inLegend(note));
    this.#review.replaceChildren(
      card(
        "Result",
        tools,
        h("p", { role: "status" }, `${error} ${advice}`),
        ...errorMap(state.details.value, reviewing ? redo : undefined),
        h("p", { class: "reason" }, sentence(state.problem)),
        h("p", { class: "caption" }, notes.map(sentence).join(" ")),
      ),
    );
    void closed.then(() => save.focus());
  }
}

export function calibratePage(visit: Visit): Node[] {
  const ids = visit.room.walls.map(({ id }) => id);
  const id = ids.includes(visit.chosen) ? visit.chosen : ids[0];
  if (id === undefined)
    return [h("p", {}, "The server has no wall. A VFX1 is calibrated on the page Head.")];
  return [
    ...(ids.length > 1 ? [chooser("calibrate", ids, id)] : []),
    new WallCalibration(id, visit).element,
  ];
}
