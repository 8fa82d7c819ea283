import type {
  CalibrateResponse,
  CheckProgress,
  CompassPoint,
  LensProgress,
  TurnProgress,
} from "../gen/blinktrack/v1/calibration_service_pb";
import { colourOf, GOOD, GRID, MUTED, type Point, type Stage } from "../ui/stage";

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

/** The parts of the camera's picture in which a view has had dots. */
function paintLens(stage: Stage, { covered, columns, views }: LensProgress): void {
  const rows = covered.length / columns;
  covered.forEach((isCovered, i) => {
    const [column, row] = [i % columns, Math.floor(i / columns)];
    stage.box(
      stage.at(column / columns, row / rows),
      stage.at((column + 1) / columns, (row + 1) / rows),
      GRID,
      isCovered ? `${GOOD}55` : "transparent",
    );
  });
  stage.notice(`Views: ${views}`);
}

export function paintProgress(
  stage: Stage,
  { details, step, steps, hold, coverage }: CalibrateResponse,
): void {
  if (details.case === "turn") return paintTurn(stage, details.value);
  if (details.case === "check") return paintCheck(stage, details.value);
  if (details.case === "lens") return paintLens(stage, details.value);
  stage.ring(stage.at(0.5, 0.5), 60, GOOD, 8, steps > 0 && coverage < 1 ? hold : coverage);
  stage.notice(steps > 0 ? `${step} of ${steps}` : `${(100 * coverage).toFixed(0)} %`);
}
