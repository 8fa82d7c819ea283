/**
 * The matrix from the room's space to WebGL's clip space, column by column. It makes the wall a
 * window on to the scene, for this eye. All lengths are in metres, and `near` and `far` count from
 * the eye.
 */
export function offAxisProjection(
  { x, y, z }: { x: number; y: number; z: number },
  { width, height }: { width: number; height: number },
  near = 0.05,
  far = 100,
): number[] {
  if (!(z > 0 && width > 0 && height > 0 && near > 0 && far > near))
    throw new RangeError("the eye must be before a wall that has a size, and 0 < near < far");
  const depth = (near + far) / (near - far);
  return [
    [(2 * z) / width, 0, 0, 0],
    [0, (2 * z) / height, 0, 0],
    [(-2 * x) / width, (-2 * y) / height, depth, -1],
    [0, 0, (2 * near * far) / (near - far) - depth * z, z],
  ].flat();
}
