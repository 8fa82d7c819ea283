"""How to reach a server, and what to do when that fails."""

import logging
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import grpc
from google.protobuf.message import Message

# gRPC's own resolver knows no mDNS, and so no name in .local. It reads this when it starts.
os.environ.setdefault("GRPC_DNS_RESOLVER", "native")

File = str | os.PathLike[str]

CALL_TIMEOUT_S = 40  # A change of settings may wait for an action on the same device.
_FIRST_RETRY_S = 0.1
_MAX_RETRY_S = 2.0
_TRANSIENT = {"UNAVAILABLE", "CANCELLED", "INTERNAL", "UNKNOWN"}

_OPTIONS = [
    ("grpc.enable_http_proxy", 0),  # A tracking server is in the same room.
    ("grpc.max_receive_message_length", 200 << 20),  # The largest picture.
    ("grpc.initial_reconnect_backoff_ms", int(1000 * _FIRST_RETRY_S)),
    ("grpc.max_reconnect_backoff_ms", int(1000 * _MAX_RETRY_S)),
    ("grpc.keepalive_time_ms", 5000),
    ("grpc.keepalive_timeout_ms", 5000),
    ("grpc.http2.ping_timeout_ms", 5000),
    ("grpc.http2.max_pings_without_data", 0),
]
# Only a kilobyte can queue up for a stream that is not read.
_NARROW = [("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 1024)]


class Error(Exception):
    """The server refused, or could not be reached."""

    def __init__(self, code: grpc.StatusCode, message: str) -> None:
        super().__init__(message)
        self.code = code


def error_of(failure: Any) -> Error:
    return Error(failure.code(), failure.details() or failure.code().name)


def path_of(request: Message) -> str:
    """Each RPC has a request type of its own, which therefore names it."""
    for service in request.DESCRIPTOR.file.services_by_name.values():
        for method in service.methods:
            if method.input_type is request.DESCRIPTOR:
                return f"/{service.full_name}/{method.name}"
    raise TypeError(f"{type(request).__name__} is not a request.")


@dataclass
class Endpoint:
    """Where a server is, and the credentials for it."""

    address: str = ""
    """By default BLINKTRACK_SERVER, or else 127.0.0.1:50051."""
    token: str = field(default="", repr=False)
    """By default BLINKTRACK_TOKEN."""
    tls: bool = False
    """Any of the three PEM files also turns it on."""
    ca: File | None = None
    certificate: File | None = None
    key: File | None = None
    reconnect: bool = True
    """Whether streams of samples outlive their connection."""

    def __post_init__(self) -> None:
        self.address = self.address or os.environ.get("BLINKTRACK_SERVER", "127.0.0.1:50051")
        self.token = (self.token or os.environ.get("BLINKTRACK_TOKEN", "")).strip()
        self._metadata = (("authorization", f"Bearer {self.token}"),) if self.token else ()

    def _open(self, module: Any, *, narrow: bool) -> Any:
        options = _OPTIONS + (_NARROW if narrow else [])
        if not (self.tls or self.ca or self.certificate):
            return module.insecure_channel(self.address, options)
        files = (self.ca, self.key, self.certificate)
        ca, key, certificate = (Path(file).read_bytes() if file else None for file in files)
        credentials = grpc.ssl_channel_credentials(ca, key, certificate)
        return module.secure_channel(self.address, credentials, options)

    def _back_off(self, error: Error, earlier_failures: int) -> float:
        """Returns the seconds to wait, or raises the error if another attempt cannot help."""
        if not self.reconnect or error.code.name not in _TRANSIENT:
            raise error from None
        if earlier_failures == 0:
            log = logging.getLogger("blinktrack")
            log.warning("No connection to %s, trying again: %s", self.address, error)
        return min(_MAX_RETRY_S, _FIRST_RETRY_S * (1 << min(earlier_failures, 8)))
