"""The HTTP port and its WebSocket tunnel, tested without a browser."""

import http.client
import re
import resource
import socket
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import grpc
import pytest
import websocket
from blinktrack.v1.tracking_service_pb2 import GetTimeResponse, StreamPointersResponse
from blinktrack.v1.tunnel_pb2 import TunnelOpen, TunnelRequest, TunnelResponse

from rig import ROOM, eventually, make_certificate

pytestmark = pytest.mark.sanitized


def tunnel_to(server, **options):
    return websocket.create_connection(
        server.http().replace("http", "ws") + "/tunnel", timeout=40, **options
    )


def call(tunnel, number, method, token=""):
    opening = TunnelOpen(
        method=f"blinktrack.v1.{method}", authorization=token and f"Bearer {token}"
    )
    tunnel.send_binary(TunnelRequest(call=number, open=opening).SerializeToString())
    return TunnelResponse.FromString(tunnel.recv())


def status_of(server, path, **headers):
    connection = http.client.HTTPConnection(urlsplit(server.http()).netloc, timeout=40)
    connection.request("GET", path, headers=headers)
    return connection.getresponse().status


def test_a_stream_sends_only_what_is_asked_for(serve):
    tunnel = tunnel_to(serve())
    first = StreamPointersResponse.FromString(
        call(tunnel, 1, "TrackingService.StreamPointers").message
    )
    for number in range(2, 200):
        response = call(tunnel, number, "TrackingService.GetTime")
        assert response.call == number
        assert GetTimeResponse.FromString(response.message).time.seconds > 0
    tunnel.send_binary(TunnelRequest(call=1, more=True).SerializeToString())
    second = StreamPointersResponse.FromString(TunnelResponse.FromString(tunnel.recv()).message)
    assert second.frames[0].header.sequence == first.frames[-1].header.sequence + 1 + second.skipped


def test_other_sites_are_refused(serve):
    server = serve(ROOM, "--http-hosts", "wall.example")
    for options in (
        {"origin": "https://other.example"},
        {"origin": "null"},
        {"host": "other.example", "origin": "http://other.example"},
    ):
        with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
            tunnel_to(server, **options)
    assert status_of(server, "/metrics", Host="other.example") == 403
    assert status_of(server, "/metrics", Host="wall.example:8080") == 200
    assert status_of(server, "/../../doc/index.html") == 404


def test_tokens_roles_tls_and_limits_are_those_of_grpc(serve, tmp_path):
    certificate, key = make_certificate(tmp_path, "server")
    watch = "w" * 32
    (tmp_path / "tokens").write_text(f"watch {watch}")
    server = serve(
        ROOM + "[server]\nmax_streams = 1",
        "--tokens-file",
        tmp_path / "tokens",
        "--tls-certificate",
        certificate,
        "--tls-key",
        key,
    )
    tunnel = tunnel_to(server, sslopt={"ca_certs": certificate}, origin=server.http())
    for number, (method, token, code) in enumerate(
        [
            ("TrackingService.GetTime", "", "UNAUTHENTICATED"),
            ("TrackingService.Recenter", watch, "PERMISSION_DENIED"),
            ("TrackingService.Absent", watch, "UNIMPLEMENTED"),
            ("TrackingService.StreamPointers", watch, "OK"),
            ("TrackingService.StreamBlobs", watch, "RESOURCE_EXHAUSTED"),
        ]
    ):
        assert call(tunnel, number, method, token).end.code == grpc.StatusCode[code].value[0]


@pytest.mark.parametrize("rubbish", [b"\xff\xff\xff", bytes(300 << 10)], ids=["garbled", "large"])
def test_rubbish_ends_only_its_own_tunnel(serve, rubbish):
    server = serve()
    good, bad = tunnel_to(server), tunnel_to(server)
    with pytest.raises((websocket.WebSocketConnectionClosedException, OSError)):
        [bad.send_binary(rubbish), bad.recv(), bad.recv()]
    assert call(good, 1, "TrackingService.GetTime").message


def test_many_connections_share_one_thread_up_to_the_limit(serve, stack):
    server = serve()
    address = urlsplit(server.http())
    first = tunnel_to(server)
    assert call(first, 1, "TrackingService.StreamPointers").message
    threads = Path(f"/proc/{server.child.pid}/task")
    before = len(list(threads.iterdir()))
    tunnels = [stack.enter_context(closing(tunnel_to(server))) for _ in range(200)]
    for tunnel in tunnels:
        assert call(tunnel, 1, "TrackingService.StreamPointers").message
    assert len(list(threads.iterdir())) < before + 20

    def answers():
        try:
            return status_of(server, "/metrics") == 200
        except ConnectionError:
            return False

    def is_full():
        for _ in range(1024):
            stack.enter_context(socket.create_connection((address.hostname, address.port)))
        return not answers()

    resource.setrlimit(resource.RLIMIT_NOFILE, [resource.getrlimit(resource.RLIMIT_NOFILE)[1]] * 2)
    eventually(is_full)
    assert call(first, 2, "TrackingService.GetTime").message
    # The connections that never sent a request time out, which makes room again.
    eventually(answers)


def test_an_idle_tunnel_is_closed_and_one_with_a_stream_is_kept(serve):
    server = serve()
    busy = tunnel_to(server)
    assert call(busy, 1, "TrackingService.StreamPointers").message
    idle = tunnel_to(server)
    with pytest.raises((websocket.WebSocketConnectionClosedException, ConnectionError)):
        idle.recv()
    assert call(busy, 2, "TrackingService.GetTime").message


def test_a_connection_serves_several_requests_and_explains_a_bad_one(serve):
    address = urlsplit(serve().http())
    with socket.create_connection((address.hostname, address.port), timeout=40) as client:
        client.sendall(
            b"HEAD /metrics HTTP/1.1\r\nHost: localhost\r\n\r\n" * 2 + b"rubbish\r\n\r\n"
        )
        answers = client.makefile("rb").read()
    assert re.findall(rb"^HTTP/1.1 (\d+)", answers, re.M) == [b"200", b"200", b"400"]
