"""The requests for samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypedDict, TypeVar

from blinktrack.v1 import tracking_service_pb2 as api
from blinktrack.v1.samples_pb2 import BlobFrame, LedFrame, PointerFrame, Pose, Readings

Sample = TypeVar("Sample", PointerFrame, BlobFrame, LedFrame, Pose, Readings)


class Rate(TypedDict, total=False):
    max_rate_hz: float


class Motion(Rate, total=False):
    smoothing: api.Smoothing
    prediction_seconds: float


@dataclass
class Query(Generic[Sample]):
    sample_type: type[Sample]
    sources: Sequence[str]
    options: Rate

    def __post_init__(self) -> None:
        if not all(isinstance(source, str) for source in self.sources):
            raise TypeError(f"give each source as a string of its own, not {self.sources!r}")

    def _named(self, suffix: str) -> Any:
        kind = self.sample_type.__name__.removesuffix("Frame").removesuffix("s")
        return getattr(api, f"Stream{kind}s{suffix}")

    def request(self, *, latest_only: bool) -> Any:
        return self._named("Request")(sources=self.sources, latest_only=latest_only, **self.options)

    def response_type(self) -> Any:
        return self._named("Response")

    def samples_in(self, response: Any) -> list[Sample]:
        return list(response.poses if self.sample_type is Pose else response.frames)
