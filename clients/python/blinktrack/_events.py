"""Pens going down, moving and going up."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from blinktrack.v1.samples_pb2 import Header, Pointer, PointerFrame


@dataclass(frozen=True)
class PointerEvent:
    kind: Literal["down", "move", "up"]
    header: Header
    """Its source is the wall."""
    pointer: Pointer
    """For "up", where it last was."""


class Strokes:
    """Compares each frame with its wall's last, so skipped frames leave no pen down."""

    def __init__(self) -> None:
        self._last: dict[str, PointerFrame] = {}

    def events(self, frame: PointerFrame | None) -> Iterator[PointerEvent]:
        """None stands for a lost connection, which lifts every pen."""
        if frame is None:
            for last in list(self._last.values()):
                yield from self.events(PointerFrame(header=last.header))
            return
        last = self._last.get(frame.header.source, PointerFrame())
        self._last[frame.header.source] = frame
        before, now = ({pointer.stroke for pointer in each.pointers} for each in (last, frame))
        for pointer in last.pointers:
            if pointer.stroke not in now:
                yield PointerEvent("up", frame.header, pointer)
        for pointer in frame.pointers:
            yield PointerEvent(
                "move" if pointer.stroke in before else "down", frame.header, pointer
            )
