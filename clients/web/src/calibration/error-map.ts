import type {
  WallPlace,
  WallProgress,
  WallTarget,
} from "../gen/blinktrack/v1/calibration_service_pb";
import { button, h, sentence } from "../ui/dom";
import { BAD, colourOf, GRID, MUTED, type Point, Stage } from "../ui/stage";

const GOOD_PIXELS = 0.5;
const FAIR_PIXELS = 1.5;
const MODEL_NOTES: Record<string, string> = {
  fisheye: ", through a fisheye",
  smooth: ", after a smooth correction",
};
const MARGIN = 0.07; // Round the wall, since cameras see past its edges.

const shareOf = (value = 0): number => MARGIN + (1 - 2 * MARGIN) * value;
// Red, green and yellow are kept for errors.
const cameraColour = (index: number): string => colourOf([2, 5, 7, 8, 6][index % 5] ?? 2);

function marker(
  { place, measured, errorPixels, slipped }: WallTarget,
  step: number,
  redo?: (step: number) => void,
): HTMLElement {
  const text = !measured ? "–" : (errorPixels?.toFixed(2) ?? "?");
  const grade =
    !measured || errorPixels === undefined
      ? "none"
      : slipped || errorPixels > FAIR_PIXELS
        ? "bad"
        : errorPixels > GOOD_PIXELS
          ? "fair"
          : "good";
  const title = `Redo target ${step}: ${!measured ? "no camera saw it" : `${text} pixels${slipped ? ", set aside" : ""}`}`;
  const element = button(text, () => redo?.(step), {
    class: `marker ${grade}`,
    title,
    "aria-label": title,
    disabled: !redo,
  });
  Object.assign(element.style, {
    left: `${100 * shareOf(place?.x)}%`,
    top: `${100 * shareOf(place?.y)}%`,
  });
  return element;
}

/** Each target's error and each camera's coverage. A target is a button that does it again. */
export function errorMap(
  { targets, cameras, uncovered }: WallProgress,
  redo?: (step: number) => void,
): Node[] {
  const stage = new Stage("What each camera covers", "wall", (stage) => {
    const at = ({ x, y }: Pick<WallPlace, "x" | "y">): Point => stage.at(shareOf(x), shareOf(y));
    stage.box(at({ x: 0, y: 0 }), at({ x: 1, y: 1 }), MUTED, `${GRID}88`);
    cameras.forEach(({ outline }, i) =>
      stage.line(outline.map(at), cameraColour(i), 2, `${cameraColour(i)}22`),
    );
    for (const { left, top, right, bottom } of uncovered)
      stage.box(at({ x: left, y: top }), at({ x: right, y: bottom }), "transparent", `${BAD}66`);
  });
  const legend = cameras.map(({ camera, points, errorPixels, problem, model }, i) => {
    const item = h(
      "li",
      {},
      `${camera}: ${points} points, ${problem ? sentence(problem) : `error ${errorPixels?.toFixed(2)} px`}${MODEL_NOTES[model] ?? ""}`,
    );
    item.style.setProperty("--swatch", cameraColour(i));
    return item;
  });
  return [
    h(
      "div",
      { class: "map" },
      stage.element,
      ...targets.map((target, i) => marker(target, i + 1, redo)),
    ),
    h("ul", { class: "legend" }, ...legend),
  ];
}
