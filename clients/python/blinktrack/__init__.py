"""A client for the blinktrack tracking service. `blinktrack.aio` has the same for asyncio."""

from blinktrack import aio
from blinktrack._client import Client, Latest, Samples
from blinktrack._connection import Error
from blinktrack._events import PointerEvent
from blinktrack._projection import off_axis_projection
from blinktrack._settings import Value
from blinktrack.v1.samples_pb2 import BlobFrame, LedFrame, Pointer, PointerFrame, Pose, Readings
from blinktrack.v1.tracking_service_pb2 import Smoothing

__all__ = [
    "BlobFrame",
    "Client",
    "Error",
    "Latest",
    "LedFrame",
    "Pointer",
    "PointerEvent",
    "PointerFrame",
    "Pose",
    "Readings",
    "Samples",
    "Smoothing",
    "Value",
    "aio",
    "off_axis_projection",
]
