"""The blocking client."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import grpc
from google.protobuf.message import Message

from blinktrack._connection import CALL_TIMEOUT_S, Endpoint, Error, error_of, path_of
from blinktrack._events import PointerEvent, Strokes
from blinktrack._newest import MAX_WAIT_S, Newest
from blinktrack._settings import Value, plain, update_request
from blinktrack._streams import Motion, Query, Rate, Sample
from blinktrack.v1 import device_service_pb2 as devices
from blinktrack.v1.samples_pb2 import BlobFrame, LedFrame, PointerFrame, Pose, Readings
from blinktrack.v1.tracking_service_pb2 import GetTimeRequest, GetTimeResponse

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

Response = TypeVar("Response", bound=Message)


class Client(Endpoint):
    """A server's client. Its methods raise `Error`, and any thread may call them."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._channel = self._open(grpc, narrow=False)
        self._narrow = self._open(grpc, narrow=True)
        self._closed = threading.Event()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends every stream."""
        self._closed.set()
        self._channel.close()
        self._narrow.close()

    def pointers(self, *sources: str, **options: Unpack[Motion]) -> Samples[PointerFrame]:
        return Samples(self, Query(PointerFrame, sources, options))

    def blobs(self, *sources: str, **options: Unpack[Rate]) -> Samples[BlobFrame]:
        return Samples(self, Query(BlobFrame, sources, options))

    def leds(self, *sources: str, **options: Unpack[Rate]) -> Samples[LedFrame]:
        return Samples(self, Query(LedFrame, sources, options))

    def poses(self, *sources: str, **options: Unpack[Motion]) -> Samples[Pose]:
        return Samples(self, Query(Pose, sources, options))

    def readings(self, *sources: str, **options: Unpack[Rate]) -> Samples[Readings]:
        return Samples(self, Query(Readings, sources, options))

    def pointer_events(self, *sources: str, **options: Unpack[Motion]) -> Iterator[PointerEvent]:
        """Every "down" is followed by an "up", even when the connection is lost."""
        strokes = Strokes()
        for frame in self.pointers(*sources, **options)._with_gaps(latest_only=False):
            yield from strokes.events(frame)

    def list_devices(self) -> devices.ListDevicesResponse:
        return self.call(devices.ListDevicesRequest(), devices.ListDevicesResponse)

    def settings(self, device: str) -> dict[str, Value]:
        response = self.call(devices.GetSettingsRequest(device=device), devices.GetSettingsResponse)
        return {setting.name: plain(setting.value) for setting in response.settings}

    def set(self, device: str, /, **values: Value) -> dict[str, Value]:
        """Makes all the changes or none, and returns what was applied. None means as configured."""
        response = self.call(update_request(device, values), devices.UpdateSettingsResponse)
        return {name: plain(value) for name, value in response.values.fields.items()}

    def clock_offset(self) -> float:
        """The server's clock minus time.time(), in seconds, to within half a round trip."""
        trips = []
        for _ in range(8):
            sent = time.time()
            there = self.call(GetTimeRequest(), GetTimeResponse).time.ToNanoseconds() / 1e9
            back = time.time()
            trips.append((back - sent, there - (sent + back) / 2))
        return min(trips)[1]

    def call(self, request: Message, response_type: type[Response]) -> Response:
        """Makes any call that has one response. The request's type says which."""
        (response,) = self._read(self._start(request, timeout=CALL_TIMEOUT_S), response_type)
        return response

    def stream(self, request: Message, response_type: type[Response]) -> Iterator[Response]:
        """Makes any streaming call. Closing the iterator cancels it."""
        return self._read(self._start(request), response_type)

    def _start(
        self, request: Message, *, narrow: bool = False, timeout: float | None = None
    ) -> Any:
        method = (self._narrow if narrow else self._channel).unary_stream(path_of(request))
        return method(request.SerializeToString(), metadata=self._metadata, timeout=timeout)

    @staticmethod
    def _read(call: Any, response_type: type[Response]) -> Iterator[Response]:
        try:
            yield from map(response_type.FromString, call)
        except grpc.RpcError as failure:
            raise error_of(failure) from None
        finally:
            call.cancel()


class Samples(Generic[Sample]):
    """Single samples, in order, across reconnections."""

    def __init__(self, client: Client, query: Query[Sample]) -> None:
        self.skipped = 0
        """How many the server has dropped, because this stream was behind or asked for fewer."""
        self._client = client
        self._query: Query[Sample] = query
        self._call: Any = None
        self._stopped = False

    def __iter__(self) -> Iterator[Sample]:
        return (sample for sample in self._with_gaps(latest_only=False) if sample is not None)

    def latest(self) -> Latest[Sample]:
        """Keeps only the newest instead, for a render loop."""
        return Latest(Samples(self._client, self._query))

    def _stop(self) -> None:
        self._stopped = True
        if self._call is not None:
            self._call.cancel()

    def _with_gaps(self, *, latest_only: bool) -> Iterator[Sample | None]:
        client, query, failures = self._client, self._query, 0
        request = query.request(latest_only=latest_only)
        while not (self._stopped or client._closed.is_set()):
            error = Error(grpc.StatusCode.UNAVAILABLE, "the stream has ended.")
            try:
                self._call = client._start(request, narrow=latest_only)
                if self._stopped:
                    self._call.cancel()
                for response in client._read(self._call, query.response_type()):
                    failures = 0
                    self.skipped += response.skipped
                    yield from query.samples_in(response)
            except Error as failure:
                error = failure
            except ValueError:  # What gRPC raises on a channel that has just been closed.
                if not client._closed.is_set():
                    raise
            yield None
            if not (self._stopped or client._closed.is_set()):
                client._closed.wait(client._back_off(error, failures))
                failures += 1


class Latest(Generic[Sample]):
    """Keeps each source's newest sample, on a thread of its own, until it or its client closes."""

    def __init__(self, samples: Samples[Sample]) -> None:
        self._samples: Samples[Sample] = samples
        self._newest: Newest[Sample] = Newest()
        self._changed = threading.Condition()
        threading.Thread(target=self._run, name="blinktrack", daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._samples._stop()

    def get(self, source: str = "") -> Sample | None:
        """The newest from this source, or from any. None while there is no connection.

        It returns at once, except at first and after a pause: then it awaits a fresh one.
        """
        with self._changed:
            self._changed.wait_for(lambda: self._newest.is_ready(source), MAX_WAIT_S)
            return self._newest.read(source)

    def _run(self) -> None:
        try:
            for sample in self._samples._with_gaps(latest_only=True):
                with self._changed:
                    self._newest.note(sample)
                    self._changed.notify_all()
        except (Error, TypeError, ValueError) as error:
            with self._changed:
                self._newest.error = error
                self._changed.notify_all()
