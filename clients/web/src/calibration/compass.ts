import {
  CalibrationPhase as Phase,
  type CheckProgress,
  type CompassPoint,
  Procedure,
  Steer,
  type TurnProgress,
} from "../gen/blinktrack/v1/calibration_service_pb";
import { button, card, h, sentence, setText } from "../ui/dom";
import { colourOf, GOOD, MUTED, type Point, Stage } from "../ui/stage";
import { savedText, Session } from "./session";

function paintTurn(stage: Stage, { readings, ellipse }: TurnProgress): void {
  const all = [...readings, ...ellipse];
  const [xs, ys] = [all.map(({ sine }) => sine), all.map(({ cosine }) => cosine)];
  const [left, right, low, high] = [
    Math.min(...xs),
    Math.max(...xs),
    Math.min(...ys),
    Math.max(...ys),
  ];
  const scale = (0.8 * Math.min(stage.width, stage.height)) / Math.max(right - left, high - low, 1);
  const at = ({ sine, cosine }: CompassPoint): Point => [
    stage.width / 2 + scale * (sine - (left + right) / 2),
    stage.height / 2 - scale * (cosine - (low + high) / 2),
  ];
  stage.line(ellipse.map(at), GOOD, 1.5, `${GOOD}14`);
  for (const reading of readings) stage.dot(at(reading), 2.5, colourOf(2));
}

/** Each measured angle against the expected one. A perfect sensor's lie on the diagonal. */
function paintCheck(stage: Stage, { angles }: CheckProgress): void {
  const axes = [...new Set(angles.map(({ axis }) => axis))];
  axes.forEach((axis, column) => {
    const own = angles.filter((angle) => angle.axis === axis);
    const known = own.map(({ expected }) => expected);
    const [low, high] = [Math.min(...known), Math.max(...known)];
    const share = (degrees: number): number => 0.15 + (0.7 * (degrees - low)) / (high - low);
    const at = (expected: number, measured: number): Point =>
      stage.at((column + share(expected)) / axes.length, 1 - share(measured));
    stage.line([at(low, low), at(high, high)], MUTED);
    stage.text(axis, stage.at((column + 0.5) / axes.length, 0.95));
    for (const { expected, measured } of own) {
      if (measured === undefined) continue;
      const [x, y] = at(expected, measured);
      stage.dot([x, y], 4, colourOf(2));
      stage.text(`${(measured - expected).toFixed(1)}°`, [x, y - 14]);
    }
  });
}

/** Guides the calibration of a helmet's compass, or of its or a puck's tilt sensor. */
export function compassCard(source: string, hasCompass: boolean, signal: AbortSignal): HTMLElement {
  const session = new Session(source, signal, () => refresh());
  const stage = new Stage("The compass's readings, and the fitted ellipse", "square", (stage) => {
    const { state } = session;
    stage.grid(8, 6);
    if (state?.details.case === "turn") return paintTurn(stage, state.details.value);
    if (state?.details.case === "check") return paintCheck(stage, state.details.value);
    if (!state)
      return stage.notice(
        hasCompass
          ? "A level turn is drawn here as it fills in"
          : "Calibrate the tilt to get an orientation",
      );
    stage.ring(stage.at(0.5, 0.5), 60, GOOD, 8, state.steps > 0 ? state.hold : state.coverage);
    stage.notice(
      state.steps > 0
        ? `${state.step} of ${state.steps}`
        : `${(100 * state.coverage).toFixed(0)} %`,
    );
  });
  const [instruction, figures, warning] = [
    h("p", { role: "status" }),
    h("p", { class: "caption" }),
    h("p", { class: "reason" }),
  ];
  const procedures = [
    ["Level turn", Procedure.TURN],
    ["Tilt", Procedure.TILT],
    ["Dip", Procedure.DIP],
    ["Check", Procedure.CHECK],
  ] as const;
  const starts = procedures
    .filter(([, procedure]) => hasCompass || [Procedure.TILT, Procedure.CHECK].includes(procedure))
    .map(([label, procedure]) => button(label, () => session.start({ procedure })));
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
    measure.hidden = skip.hidden = state?.phase !== Phase.WAITING;
    save.hidden = state?.phase !== Phase.REVIEW;
    setText(
      instruction,
      state?.phase === Phase.SAVED
        ? savedText(state)
        : save.hidden
          ? (state?.instruction ?? "")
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
    session.problem.element,
  );
}
