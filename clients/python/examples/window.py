"""A room behind the wall, which stands still as your head moves. F11 fills the screen.

Usage: window.py [SOURCE]. The source is a body or a placed DK2, and is `head` by default.
"""

import itertools
import sys
import tkinter as tk
from collections.abc import Iterator, Sequence

import blinktrack

Point = tuple[float, float, float]
DESK_MONITOR = (0.53, 0.3)


def scene(width: float, height: float) -> Iterator[tuple[Point, Point, str]]:
    """The lines of a gridded box behind the wall, and of a cube that floats in it."""
    x, y, depth = width / 2, height / 2, width
    for share in (step / 4 for step in range(-4, 5)):
        z = -depth * (share + 1) / 2
        for side in (-1, 1):
            yield (share * x, side * y, 0), (share * x, side * y, -depth), "#35507a"
            yield (side * x, share * y, 0), (side * x, share * y, -depth), "#35507a"
            yield (-x, side * y, z), (x, side * y, z), "#35507a"
            yield (side * x, -y, z), (side * x, y, z), "#35507a"
    half = height / 6
    corners = itertools.product((-half, half), (-half, half), (-half, -3 * half))
    for a, b in itertools.combinations(corners, 2):
        if sum(first != second for first, second in zip(a, b, strict=True)) == 1:
            yield a, b, "#ffc24d"


class Window(tk.Canvas):
    def __init__(self, window: tk.Tk, wall_size: tuple[float, float]) -> None:
        super().__init__(window, width=1280, height=720, background="#0b101a", highlightthickness=0)
        self.pack(fill="both", expand=True)
        self.wall_size = wall_size

    def pixel(self, matrix: Sequence[Sequence[float]], point: Point) -> tuple[float, float]:
        x, y, _, w = (sum(a * b for a, b in zip(row, (*point, 1), strict=True)) for row in matrix)
        return (1 + x / w) * self.winfo_width() / 2, (1 - y / w) * self.winfo_height() / 2

    def follow(self, head: blinktrack.Latest[blinktrack.Pose]) -> None:
        pose = head.get()
        if pose and pose.position_valid and pose.position.z > 0:
            eye = (pose.position.x, pose.position.y, pose.position.z)
            matrix = blinktrack.off_axis_projection(eye, self.wall_size)
            self.delete("all")
            for start, end, colour in scene(*self.wall_size):
                self.create_line(
                    self.pixel(matrix, start), self.pixel(matrix, end), fill=colour, width=2
                )
        self.after(8, self.follow, head)


def main() -> None:
    window = tk.Tk()
    window.title("blinktrack window")
    window.bind(
        "<F11>", lambda _: window.attributes("-fullscreen", not window.attributes("-fullscreen"))
    )
    with blinktrack.Client() as client:
        sizes = [wall.size for wall in client.list_devices().walls if wall.HasField("size")]
        view = Window(window, (sizes[0].width, sizes[0].height) if sizes else DESK_MONITOR)
        source = sys.argv[1] if len(sys.argv) > 1 else "head"
        view.follow(client.poses(source, prediction_seconds=0.03).latest())
        window.mainloop()


if __name__ == "__main__":
    main()
