"""RPCs on the HTTP port: the Connect protocol, server-sent events and other origins."""

import http.client
import itertools
import json
import socket
import struct
from contextlib import closing
from pathlib import Path
from urllib.parse import quote, urlsplit

import pytest

from rig import ROOM, ROOT, eventually, run

pytestmark = pytest.mark.sanitized

JSON = {"Content-Type": "application/json"}
EVENTS = {"Accept": "text/event-stream"}
TRACKING = "/blinktrack.v1.TrackingService/"
DEVICES = "/blinktrack.v1.DeviceService/"
WATCH, CONTROL = "w" * 32, "c" * 32
TOKENS = {"BLINKTRACK_WATCH_TOKEN": WATCH, "BLINKTRACK_CONTROL_TOKEN": CONTROL}


def ask(server, verb, path, headers, body=None):
    connection = http.client.HTTPConnection(urlsplit(server.http()).netloc, timeout=40)
    connection.request(verb, path, body, headers)
    return connection.getresponse()


def events_of(response):
    return (json.loads(line[6:]) for line in response if line.startswith(b"data: "))


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def test_curl_needs_no_schema(serve, connect):
    server = serve()

    def curl(path, message, *more):
        words = ["-sS", "--noproxy", "*", "--json", json.dumps(message), *more]
        return run("curl", *words, server.http() + path).stdout

    change = {"device": "left", "values": {"threshold": 150}}
    assert json.loads(curl(DEVICES + "UpdateSettings", change))["values"]["threshold"] == 150
    assert connect(server).settings("left")["threshold"] == 150
    action = {"devices": ["left"], "action": "identify", "arguments": {"seconds": 0.5}}
    told = curl(DEVICES + "RunAction", action, "-H", "Accept: text/event-stream")
    assert told.endswith("event: end\ndata: {}\n\n")


def test_a_bad_request_is_refused_with_connects_code_and_the_cause(serve):
    server = serve()
    for verb, path, headers, body, status, cause in [
        ("POST", DEVICES + "GetSettings", JSON, '{"device": "lefd"}', 404, "left"),
        ("POST", DEVICES + "GetSettings", JSON, '{"devise": "left"}', 400, "It has device"),
        ("POST", DEVICES + "GetSettings", JSON, b'{"device": "\xff', 400, "not the JSON"),
        ("POST", DEVICES + "GetSettings", JSON, "[" * 100_000, 400, "nested 16 deep"),
        ("POST", DEVICES + "UpdateSettings", JSON, "{values:{'\"':" + "[" * 99, 400, "nested 16"),
        ("POST", DEVICES + "Absent", JSON, "{}", 404, "no RPC"),
        ("POST", TRACKING + "GetTime", JSON | {"Content-Length": "300000"}, None, 429, "256 KiB"),
        ("POST", TRACKING + "GetTime", JSON | {"Content-Encoding": "br"}, "{}", 501, "compress"),
        ("POST", TRACKING + "Recenter", {"Content-Type": "text/plain"}, "{}", 415, "json"),
        ("POST", TRACKING + "Recenter", {}, None, 415, "json"),
        ("GET", TRACKING + "Recenter", EVENTS, None, 405, "POST"),
        ("GET", DEVICES + "RunAction", EVENTS, None, 405, "POST"),
        ("GET", "/blinktrack.v1.CalibrationService/Calibrate", EVENTS, None, 405, "POST"),
        ("GET", "/blinktrack.v1.RecordingService/Record", EVENTS, None, 405, "POST"),
        ("GET", TRACKING + "StreamPoses", {}, None, 406, "event-stream"),
        ("GET", TRACKING + "StreamPoses?message=%7B", EVENTS, None, 400, "not the JSON"),
    ]:
        response = ask(server, verb, path, headers, body)
        assert (response.status, path) == (status, path)
        assert cause in json.load(response)["message"]


def test_a_connect_stream_has_envelopes_and_ends_at_its_timeout(serve):
    server = serve()
    headers = {"Content-Type": "application/connect+json", "Connect-Timeout-Ms": "500"}

    def envelopes(body):
        response = ask(server, "POST", DEVICES + "WatchSettings", headers, body)
        assert response.status == 200
        while head := response.read(5):
            flags, length = struct.unpack(">BI", head)
            yield flags, json.loads(response.read(length))

    request = b'{"device": "left"}'
    *messages, (flags, end) = envelopes(struct.pack(">BI", 0, len(request)) + request)
    assert [flags for flags, _ in messages] == [0]
    assert (flags, end["error"]["code"]) == (2, "deadline_exceeded")
    assert [end["error"]["code"] for _, end in envelopes(request)] == ["invalid_argument"]


def test_a_stock_connect_client_and_buf_curl(serve):
    server = serve(env=TOKENS)
    found = run("node", ROOT / "tests/clients/probes/connect.mjs", server.http(), WATCH).stdout
    assert found.splitlines() == ["left,dk2 wall PermissionDenied NotFound"] * 2
    buf = [ROOT / "node_modules/.bin/buf", "curl", "--schema", ROOT / "proto"]
    buf += ["-H", f"Authorization: Bearer {CONTROL}", "-d"]
    settings = run(*buf, '{"device": "left"}', server.http() + DEVICES + "GetSettings").stdout
    assert {each["name"]: each["value"] for each in json.loads(settings)["settings"]}[
        "threshold"
    ] == 135
    action = '{"devices": ["left"], "action": "identify", "arguments": {"seconds": 0.5}}'
    run(*buf, action, server.http() + DEVICES + "RunAction")


def test_a_ticket_stands_for_its_token_once_and_only_for_events(serve):
    server = serve(env=TOKENS)

    def status_with(token, path, verb="GET"):
        ticket = json.load(ask(server, "POST", "/ticket", bearer(token)))["ticket"]
        assert token not in ticket
        url = f"{path}?ticket={ticket}"
        return [ask(server, verb, url, EVENTS | JSON).status for _ in range(2)]

    assert status_with(WATCH, TRACKING + "StreamPoses") == [200, 401]
    assert status_with(WATCH, DEVICES + "StreamImages") == [403, 401]
    assert status_with(CONTROL, TRACKING + "Recenter", "POST") == [401, 401]
    assert ask(server, "POST", "/ticket", {}).status == 401
    assert ask(server, "POST", DEVICES + "GetSettings", JSON, "not read").status == 401
    assert ask(server, "GET", f"{TRACKING}StreamPoses?ticket={WATCH}", EVENTS).status == 401


def test_only_listed_origins_may_call_and_a_reload_changes_them(serve):
    server = serve(ROOM + '[server]\nhttp_origins = ["HTTPS://Wall.example:443/"]')

    def answers(origin):
        for verb in ("OPTIONS", "POST"):
            response = ask(server, verb, TRACKING + "GetTime", JSON | {"Origin": origin})
            yield response.status, response.getheader("Access-Control-Allow-Origin")

    listed = "https://wall.example"
    assert list(answers(listed)) == [(204, listed), (200, listed)]
    for other in ("http://wall.example", "https://wall.example.org", "null"):
        assert list(answers(other)) == [(403, None)] * 2
    from_a_page = EVENTS | {"Sec-Fetch-Site": "cross-site"}
    assert ask(server, "GET", TRACKING + "StreamPoses", from_a_page).status == 403
    assert "is not an origin" in server.reload(ROOM + '[server]\nhttp_origins = ["*"]')
    server.reload(ROOM)
    assert list(answers(listed)) == [(403, None)] * 2


def test_a_sources_id_stays_text_in_an_event(serve):
    name = 'data: "+&%20<é>'
    server = serve(ROOM.replace('"wall"', json.dumps(name)))
    query = quote(json.dumps({"sources": [name]}))
    response = ask(server, "GET", f"{TRACKING}StreamPointers?message={query}", EVENTS)
    assert next(events_of(response))["frames"][0]["header"]["source"] == name


def test_a_slow_reader_loses_its_own_samples_and_is_told(serve, connect):
    server = serve()
    slow = http.client.HTTPConnection(urlsplit(server.http()).netloc, timeout=40)
    slow.connect()
    slow.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 15)
    slow.request("GET", TRACKING + "StreamPoses", headers=EVENTS)
    events = events_of(slow.getresponse())
    last = int(next(events)["poses"][0]["header"]["sequence"])
    next(pose for pose in connect(server).poses() if pose.header.sequence > last + 1500)
    skipped = 0
    for event in itertools.islice(events, 1500):
        skipped += int(event["skipped"])
        assert int(event["poses"][0]["header"]["sequence"]) == last + 1 + int(event["skipped"])
        last = int(event["poses"][0]["header"]["sequence"])
    assert skipped > 0


def test_streams_cost_no_thread_share_grpcs_limit_and_end_with_their_clients(serve, stack):
    server = serve(ROOM + "[server]\nmax_streams = 256")
    threads = Path(f"/proc/{server.child.pid}/task")

    def watch():
        path = DEVICES + "WatchSettings?message=" + quote('{"device": "left"}')
        return stack.enter_context(closing(ask(server, "GET", path, EVENTS)))

    first = watch()
    before = len(list(threads.iterdir()))
    assert {watch().status for _ in range(255)} == {200}
    assert len(list(threads.iterdir())) < before + 20
    assert watch().status == 429
    first.close()
    eventually(lambda: watch().status == 200)


def test_a_stopping_server_lifts_the_pens_and_ends_a_rate_limited_stream(serve):
    server = serve()
    eventually(
        lambda: '"stroke"' in ask(server, "POST", TRACKING + "GetLatest", JSON).read().decode()
    )
    path = TRACKING + "StreamPointers?message=" + quote('{"maxRateHz": 0.01}')
    events = events_of(ask(server, "GET", path, EVENTS))
    next(events)
    server.stop()
    *_, last, end = events
    assert (last["frames"][0]["pointers"], end["error"]["code"]) == ([], "unavailable")


def test_a_client_may_wait_for_a_100_and_close_its_own_side(serve):
    address = urlsplit(serve().http())
    with socket.create_connection((address.hostname, address.port), timeout=40) as client:
        client.sendall(
            b"POST /blinktrack.v1.ConfigService/GetConfig HTTP/1.1\r\nHost: localhost\r\n"
            b"Content-Type: application/json\r\nContent-Length: 2\r\nExpect: 100-continue\r\n\r\n"
        )
        answers = client.makefile("rb")
        assert answers.readline() == b"HTTP/1.1 100 Continue\r\n"
        client.sendall(b"{}")
        client.shutdown(socket.SHUT_WR)
        assert b'"sections"' in answers.read()
