import type { Pointer, PointerFrame } from "../gen/blinktrack/v1/samples_pb";
import { follow, rpc } from "../rpc/server";
import { card, h, Problem, setText } from "../ui/dom";
import { BACKDROP, colourOf, secondsOf, Stage } from "../ui/stage";

const TRAIL_S = 2.5;
const FADE_STEPS = 10;

interface Trail {
  pen: number;
  points: { x: number; y: number; time: number }[];
}

/** The live wall, with a numbered trail for each pen. */
export function wallView(id: string, signal: AbortSignal): HTMLElement {
  const trails = new Map<bigint, Trail>();
  let pointers: Pointer[] = [];
  let now = 0;

  const stage = new Stage(`The pens on ${id}`, "wall", (stage) => {
    stage.grid(16, 9);
    for (const { pen, points } of trails.values()) {
      const stepOf = (time: number): number => Math.ceil(FADE_STEPS * (1 - (now - time) / TRAIL_S));
      for (let step = 1; step <= FADE_STEPS; step++) {
        const part = points.filter(
          ({ time }, i) => stepOf(time) === step || stepOf(points[i + 1]?.time ?? 0) === step,
        );
        stage.context.globalAlpha = step / FADE_STEPS;
        stage.context.lineCap = "butt";
        stage.line(
          part.map(({ x, y }) => stage.at(x, y)),
          colourOf(pen),
          1.5 + (3 * step) / FADE_STEPS,
        );
      }
    }
    for (const { id, x, y } of pointers) {
      stage.dot(stage.at(x, y), 11, colourOf(id));
      stage.text(String(id), stage.at(x, y), BACKDROP, "center", 13);
    }
    if (trails.size === 0) stage.notice("No pen is on");
  });

  function take(frame: PointerFrame): void {
    [now, pointers] = [secondsOf(frame.header), frame.pointers];
    for (const { id, stroke, x, y } of pointers) {
      const trail = trails.get(stroke) ?? { pen: id, points: [] };
      trails.set(stroke, trail);
      trail.points.push({ x, y, time: now });
    }
  }

  const legend = h("ul", { class: "legend", "aria-label": "Pens" });
  function refresh(): void {
    for (const [stroke, trail] of trails) {
      trail.points = trail.points.filter(({ time }) => now - time < TRAIL_S);
      if (trail.points.length === 0) trails.delete(stroke);
    }
    while (legend.children.length > pointers.length) legend.lastChild?.remove();
    pointers.forEach(({ id, x, y }, i) => {
      const item = (legend.children[i] ?? legend.appendChild(h("li"))) as HTMLElement;
      item.style.setProperty("--swatch", colourOf(id));
      setText(item, `${id}: ${x.toFixed(2)}, ${y.toFixed(2)}`);
    });
    stage.redraw();
  }

  const problem = new Problem();
  follow(
    rpc.streamPointers,
    { sources: [id] },
    ({ frames }) => {
      frames.forEach(take);
      refresh();
    },
    signal,
    () => {
      pointers = [];
      trails.clear();
      refresh();
    },
  ).catch(problem.show);
  return card(id, [], stage.element, legend, problem.element);
}
