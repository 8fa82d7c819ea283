"""The off-axis projection for a viewer before a wall."""

from collections.abc import Sequence

Row = tuple[float, float, float, float]


def off_axis_projection(
    eye: Sequence[float], wall_size: Sequence[float], near: float = 0.05, far: float = 100
) -> tuple[Row, Row, Row, Row]:
    """The rows of the matrix from the room's space to OpenGL's clip space.

    It makes the wall a window on to the scene, for an eye at (x, y, z) and a wall of (width,
    height). All lengths are in metres, and `near` and `far` count from the eye.
    """
    x, y, z = eye
    width, height = wall_size
    if not (z > 0 and width > 0 and height > 0 and 0 < near < far):
        raise ValueError("the eye must be before a wall that has a size, and 0 < near < far")
    depth = (near + far) / (near - far)
    return (
        (2 * z / width, 0, -2 * x / width, 0),
        (0, 2 * z / height, -2 * y / height, 0),
        (0, 0, depth, 2 * near * far / (near - far) - depth * z),
        (0, 0, -1, z),
    )
