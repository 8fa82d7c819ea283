import type { Pose } from "../gen/blinktrack/v1/samples_pb";
import { colourOf, GRID, type Point, Stage } from "../ui/stage";
import { add, cross, rotate, type Vector } from "./vector";

interface Face {
  corners: Vector[];
  hue: string;
  layer: number;
}

/** Quadrilaterals over a surface whose two parameters run from 0 to 1. */
function mesh(
  columns: number,
  rows: number,
  hue: string,
  layer: number,
  at: (u: number, v: number) => Vector,
): Face[] {
  return Array.from({ length: columns * rows }, (_, i) => {
    const [u, v] = [i % columns, Math.floor(i / columns)];
    const corners = [
      [u, v],
      [u + 1, v],
      [u + 1, v + 1],
      [u, v + 1],
    ] as const;
    return { corners: corners.map(([a, b]) => at(a / columns, b / rows)), hue, layer };
  });
}

/** An ellipsoid, which a power below 1 makes into a rounded box. */
function solid(centre: Vector, size: Vector, power: number): (u: number, v: number) => Vector {
  const bend = (value: number): number => Math.sign(value) * Math.abs(value) ** power;
  return (u, v) => {
    const [around, down] = [2 * Math.PI * u, Math.PI * v];
    const ring = bend(Math.sin(down));
    return add(centre, [
      size[0] * ring * bend(Math.cos(around)),
      size[1] * bend(Math.cos(down)),
      size[2] * ring * bend(Math.sin(around)),
    ]);
  };
}

// In metres, with x to the right, y up and z backwards.
const HEAD = mesh(24, 14, "218 22%", 0, solid([0, 0, 0], [0.078, 0.108, 0.092], 0.92));
const VISOR = mesh(24, 12, "204 95%", 1, solid([0, 0.018, -0.105], [0.086, 0.042, 0.036], 0.35));
const PUCK = mesh(24, 12, "204 95%", 0, solid([0, 0, 0], [0.1, 0.028, 0.1], 0.7));
const AXES: Vector[] = [
  [0.17, 0, 0],
  [0, 0.17, 0],
  [0, 0, -0.24],
];

/** A head as seen from ahead of it in its space, where a DK2's camera is. */
export function headModel(latest: () => Pose | undefined, isPart: boolean): Stage {
  return new Stage("The head in 3D", "square", (stage) => {
    const pose = latest();
    const turn = pose?.orientation;
    const project = ([x, y, z]: Vector): Point => {
      const scale = (1.9 * stage.height) / (0.8 + z);
      return [stage.width / 2 - scale * x, stage.height / 2 - scale * y];
    };
    for (let i = -4; i <= 4; i++) {
      stage.line([project([0.06 * i, -0.15, -0.06]), project([0.06 * i, -0.15, 0.42])], GRID);
      stage.line(
        [project([-0.24, -0.15, 0.18 + 0.06 * i]), project([0.24, -0.15, 0.18 + 0.06 * i])],
        GRID,
      );
    }
    if (!turn || !pose.orientationValid)
      return stage.notice(pose ? "The orientation is not valid" : "Waiting for a pose");

    AXES.forEach((axis, i) => {
      stage.line([project([0, 0, 0]), project(rotate(turn, axis))], colourOf([1, 3, 4][i] ?? 1), 2);
    });
    // Each solid is convex, so it is enough to order the two and to leave out faces that look away.
    const ahead = rotate(turn, [0, 0, -1]);
    const faces = isPart ? PUCK : ahead[2] < 0.25 ? [...HEAD, ...VISOR] : [...VISOR, ...HEAD];
    for (const { corners, hue } of faces) {
      const placed = corners.map((corner) => rotate(turn, corner));
      const [a, b, c, d] = placed as [Vector, Vector, Vector, Vector];
      const normal = cross(add(c, a, -1), add(d, b, -1));
      if (normal[0] * a[0] + normal[1] * a[1] + normal[2] * (a[2] + 0.8) >= 0) continue;
      const light = (0.35 * normal[0] + 0.6 * normal[1] - 0.72 * normal[2]) / Math.hypot(...normal);
      const colour = `hsl(${hue} ${24 + 40 * Math.max(0, light)}%)`;
      stage.line(placed.map(project), colour, 0.7, colour);
    }
  });
}
