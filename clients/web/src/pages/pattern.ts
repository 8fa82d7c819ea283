import { coverageCard, patternButton } from "../calibration/pattern-card";
import type { Visit } from "../room";
import { card, h } from "../ui/dom";

/** For the browser that is on the wall, while another one leads the set-up. */
export function patternPage(visit: Visit): Node[] {
  const { room, chosen, signal } = visit;
  const wall = room.walls.find(({ id }) => id === chosen) ?? room.walls[0];
  if (!wall) return [h("p", {}, "The server has no wall.")];
  const advice = h(
    "p",
    {},
    "Put this window on the wall, so that full screen fills exactly the wall.",
  );
  return [
    h(
      "div",
      { class: "middling" },
      card(`Calibrate ${wall.id}`, [], advice, ...patternButton(wall.id, signal)),
      coverageCard(wall.id, visit),
    ),
  ];
}
