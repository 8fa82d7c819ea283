"""What latest-value mode remembers."""

import math
import time
from typing import Generic

from blinktrack._streams import Sample

MAX_WAIT_S = 0.25
_PAUSE_S = 0.1
_FRESH_FOR_S = 0.02
_DRIFT = 2e-4  # Two crystal clocks drift apart by less than this.


class Newest(Generic[Sample]):
    """Each source's newest sample, and under "" the newest of all.

    It tells a sample that has waited in a queue from a fresh one with no need for the clocks to
    agree: it compares each one's delay with the least that has been seen.
    """

    def __init__(self) -> None:
        self.error: Exception | None = None
        self._held: dict[str, tuple[Sample, float]] = {}  # With the time until which it is fresh.
        self._read_at: dict[str, float] = {}
        self._least_delay = math.inf
        self._noted_at = 0.0

    def note(self, sample: Sample | None) -> None:
        """None stands for a lost connection."""
        if sample is None:
            self._held.clear()
            self._least_delay = math.inf
            return
        now, stamp = time.monotonic(), sample.header.receive_time.ToNanoseconds() / 1e9
        self._least_delay = min(now - stamp, self._least_delay + _DRIFT * (now - self._noted_at))
        self._noted_at = now
        fresh_until = stamp + self._least_delay + _FRESH_FOR_S
        self._held[""] = self._held[sample.header.source] = (sample, fresh_until)

    def is_ready(self, source: str) -> bool:
        """Only a reader that has paused needs to wait for a fresh one."""
        now = time.monotonic()
        at_pace = now - self._read_at.get(source, -math.inf) < _PAUSE_S
        fresh = source in self._held and now < self._held[source][1]
        return at_pace or fresh or self.error is not None

    def read(self, source: str) -> Sample | None:
        self._read_at[source] = time.monotonic()
        if self.error:
            raise self.error
        return self._held[source][0] if source in self._held else None
