import type { Quaternion, Vector3 } from "../gen/blinktrack/v1/samples_pb";

export type Vector = readonly [number, number, number];

export const vectorOf = (message?: Vector3): Vector => [
  message?.x ?? 0,
  message?.y ?? 0,
  message?.z ?? 0,
];
export const add = (a: Vector, b: Vector, scale = 1): Vector => [
  a[0] + scale * b[0],
  a[1] + scale * b[1],
  a[2] + scale * b[2],
];
export const cross = (a: Vector, b: Vector): Vector => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

export function rotate({ w, x, y, z }: Quaternion, point: Vector): Vector {
  const once = cross([x, y, z], point);
  return add(add(point, once, 2 * w), cross([x, y, z], once), 2);
}
