import {
  CalibrationPhase as Phase,
  Procedure,
  Steer,
} from "../gen/blinktrack/v1/calibration_service_pb";
import { button, card, h, sentence, setText } from "../ui/dom";
import { Stage } from "../ui/stage";
import { paintProgress } from "./plots";
import { savedText, Session } from "./session";

interface Guide {
  source: string;
  /** Shown while no procedure runs. */
  hint: string;
  procedures: [label: string, procedure: Procedure][];
  /** Asks for the size that the pattern was drawn for. */
  usesPattern?: boolean;
}

/** Starts any of a source's procedures, and leads through it. */
export function guidedCard(
  { source, hint, procedures, usesPattern }: Guide,
  signal: AbortSignal,
): HTMLElement {
  const session = new Session(source, signal, () => refresh());
  const stage = new Stage("The calibration's progress", "square", (stage) => {
    stage.grid(8, 6);
    if (session.state) paintProgress(stage, session.state);
  });
  const side = (pixels: number): HTMLInputElement =>
    h("input", { type: "number", min: 240, max: 32768, value: pixels });
  const [width, height] = [side(1920), side(1080)];
  const size = h(
    "form",
    {},
    h("label", {}, "The pattern's width, pixels", width),
    h("label", {}, "Height", height),
  );
  const [instruction, figures, warning] = [
    h("p", { role: "status" }),
    h("p", { class: "caption" }),
    h("p", { class: "reason" }),
  ];
  const starts = procedures.map(([label, procedure]) =>
    button(label, () =>
      session.start({
        procedure,
        display: { width: Number(width.value), height: Number(height.value) },
      }),
    ),
  );
  const measure = button("Measure", () => session.steer(Steer.CAPTURE), { class: "primary" });
  const save = button("Save", () => session.steer(Steer.SAVE), { class: "primary" });
  const skip = button("Skip", () => session.steer(Steer.SKIP));
  const others = [
    button("Redo", () => session.steer(Steer.REDO)),
    button("Cancel", () => session.cancel()),
  ];

  function refresh(): void {
    const { state, running } = session;
    for (const each of starts) each.hidden = running;
    for (const each of others) each.hidden = !running;
    stage.element.hidden = !state;
    size.hidden = running || !usesPattern;
    measure.hidden = state?.phase !== Phase.WAITING;
    skip.hidden =
      measure.hidden &&
      !(
        state?.phase === Phase.MEASURING &&
        state.procedure === Procedure.PLACEMENT &&
        state.step > 1
      );
    save.hidden = state?.phase !== Phase.REVIEW;
    setText(
      instruction,
      state?.phase === Phase.SAVED
        ? savedText(state)
        : save.hidden
          ? (state?.instruction ?? hint)
          : "That is enough. Save it, or do it again.",
    );
    const error =
      state?.error === undefined
        ? ""
        : ` · ${state.procedure === Procedure.CHECK ? "worst" : "expected"} error ${state.error.toFixed(2)} ${state.errorUnit}`;
    setText(
      figures,
      state
        ? [`${(100 * state.coverage).toFixed(0)} % covered${error}`, ...state.notes].join(" · ")
        : "",
    );
    setText(warning, sentence(state?.problem ?? ""));
    stage.redraw();
  }

  refresh();
  return card(
    "Calibration",
    [...starts, measure, save, skip, ...others],
    stage.element,
    instruction,
    figures,
    warning,
    size,
    session.problem.element,
  );
}
