"""The client for asyncio. Each method means what it does in `blinktrack.Client`."""

from __future__ import annotations

import asyncio
import contextlib
import time
from collections.abc import AsyncGenerator, AsyncIterator
from typing import TYPE_CHECKING, Any, Generic

import grpc
from google.protobuf.message import Message

from blinktrack._client import Response
from blinktrack._connection import CALL_TIMEOUT_S, Endpoint, Error, error_of, path_of
from blinktrack._events import PointerEvent, Strokes
from blinktrack._newest import MAX_WAIT_S, Newest
from blinktrack._settings import Value, plain, update_request
from blinktrack._streams import Motion, Query, Rate, Sample
from blinktrack.v1 import device_service_pb2 as devices
from blinktrack.v1 import samples_pb2 as samples
from blinktrack.v1.tracking_service_pb2 import GetTimeRequest, GetTimeResponse

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

__all__ = ["Client", "Latest", "Samples"]


class Client(Endpoint):
    """It belongs to the event loop in which it is made."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._channels = {narrow: self._open(grpc.aio, narrow=narrow) for narrow in (False, True)}
        self._calls: set[Any] = set()
        self._closed = False

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        self._closed = True
        for call in list(self._calls):
            call.cancel()
        await asyncio.gather(*(channel.close() for channel in self._channels.values()))

    def pointers(self, *sources: str, **options: Unpack[Motion]) -> Samples[samples.PointerFrame]:
        return Samples(self, Query(samples.PointerFrame, sources, options))

    def blobs(self, *sources: str, **options: Unpack[Rate]) -> Samples[samples.BlobFrame]:
        return Samples(self, Query(samples.BlobFrame, sources, options))

    def leds(self, *sources: str, **options: Unpack[Rate]) -> Samples[samples.LedFrame]:
        return Samples(self, Query(samples.LedFrame, sources, options))

    def poses(self, *sources: str, **options: Unpack[Motion]) -> Samples[samples.Pose]:
        return Samples(self, Query(samples.Pose, sources, options))

    def readings(self, *sources: str, **options: Unpack[Rate]) -> Samples[samples.Readings]:
        return Samples(self, Query(samples.Readings, sources, options))

    async def pointer_events(
        self, *sources: str, **options: Unpack[Motion]
    ) -> AsyncIterator[PointerEvent]:
        strokes = Strokes()
        async for frame in self.pointers(*sources, **options)._with_gaps(latest_only=False):
            for event in strokes.events(frame):
                yield event

    async def list_devices(self) -> devices.ListDevicesResponse:
        return await self.call(devices.ListDevicesRequest(), devices.ListDevicesResponse)

    async def settings(self, device: str) -> dict[str, Value]:
        request = devices.GetSettingsRequest(device=device)
        described = await self.call(request, devices.GetSettingsResponse)
        return {setting.name: plain(setting.value) for setting in described.settings}

    async def set(self, device: str, /, **values: Value) -> dict[str, Value]:
        applied = await self.call(update_request(device, values), devices.UpdateSettingsResponse)
        return {name: plain(value) for name, value in applied.values.fields.items()}

    async def clock_offset(self) -> float:
        async def trip() -> tuple[float, float]:
            sent = time.time()
            reading = await self.call(GetTimeRequest(), GetTimeResponse)
            length = time.time() - sent
            return length, reading.time.ToNanoseconds() / 1e9 - (sent + length / 2)

        return min([await trip() for _ in range(8)])[1]

    async def call(self, request: Message, response_type: type[Response]) -> Response:
        (response,) = [each async for each in self._read(request, response_type, CALL_TIMEOUT_S)]
        return response

    def stream(
        self, request: Message, response_type: type[Response]
    ) -> AsyncGenerator[Response, None]:
        return self._read(request, response_type)

    async def _read(
        self,
        request: Message,
        response_type: type[Response],
        limit_s: float | None = None,
        *,
        narrow: bool = False,
    ) -> AsyncGenerator[Response, None]:
        method = self._channels[narrow].unary_stream(path_of(request))
        call = method(request.SerializeToString(), metadata=self._metadata, timeout=limit_s)
        self._calls.add(call)
        try:
            async for response in call:
                yield response_type.FromString(response)
        except grpc.RpcError as failure:
            raise error_of(failure) from None
        except asyncio.CancelledError:
            if not self._closed:
                raise
            raise Error(grpc.StatusCode.CANCELLED, "the client is closed.") from None
        finally:
            self._calls.discard(call)
            call.cancel()


class Samples(Generic[Sample]):
    def __init__(self, client: Client, query: Query[Sample]) -> None:
        self.skipped = 0
        self._client = client
        self._query: Query[Sample] = query

    def __aiter__(self) -> AsyncIterator[Sample]:
        return (sample async for sample in self._with_gaps(latest_only=False) if sample is not None)

    def latest(self) -> Latest[Sample]:
        return Latest(self._with_gaps(latest_only=True))

    async def _with_gaps(self, *, latest_only: bool) -> AsyncIterator[Sample | None]:
        client, query, failures = self._client, self._query, 0
        request = query.request(latest_only=latest_only)
        while not client._closed:
            error = Error(grpc.StatusCode.UNAVAILABLE, "the stream has ended.")
            try:
                async for response in client._read(
                    request, query.response_type(), narrow=latest_only
                ):
                    failures = 0
                    self.skipped += response.skipped
                    for sample in query.samples_in(response):
                        yield sample
            except Error as failure:
                error = failure
            yield None
            if not client._closed:
                await asyncio.sleep(client._back_off(error, failures))
                failures += 1


class Latest(Generic[Sample]):
    def __init__(self, stream: AsyncIterator[Sample | None]) -> None:
        self._newest: Newest[Sample] = Newest()
        self._changed = asyncio.Event()
        self._task = asyncio.create_task(self._run(stream))

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._task.cancel()

    async def get(self, source: str = "") -> Sample | None:
        await asyncio.sleep(0)  # A loop that awaits nothing else must not starve the stream.
        limit = time.monotonic() + MAX_WAIT_S
        while not self._newest.is_ready(source) and time.monotonic() < limit:
            self._changed.clear()
            with contextlib.suppress(asyncio.TimeoutError):
                await asyncio.wait_for(self._changed.wait(), limit - time.monotonic())
        return self._newest.read(source)

    async def _run(self, stream: AsyncIterator[Sample | None]) -> None:
        try:
            async for sample in stream:
                self._newest.note(sample)
                self._changed.set()
        except (Error, TypeError, ValueError) as error:
            self._newest.error = error
            self._changed.set()
