"""Users' own pages, from another origin, in Debian's Chromium."""

import functools
import http.server
import os
import signal
import threading

import pytest
from playwright.sync_api import expect

import strokes
from rig import ROOM, ROOT, code_in, eventually


@pytest.fixture
def site(tmp_path):
    """The origin of a web server whose files are in tmp_path."""
    (tmp_path / "index.html").write_text("<!doctype html><title>Another site</title>")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def page(browser, site):
    page, faults = browser.new_page(viewport={"width": 1000, "height": 500}), []
    page.on("pageerror", faults.append)
    page.goto(site)
    yield page
    page.close()
    assert not faults


def test_another_sites_page_changes_nothing_and_reads_nothing(serve, connect, page):
    server = serve()
    attempts = """async (server) => {
        const url = server + "/blinktrack.v1.DeviceService/UpdateSettings";
        const body = '{"device": "left", "values": {"threshold": 99}}';
        const get = url + "?encoding=json&message=" + encodeURIComponent(body);
        const json = { "Content-Type": "application/json" };
        navigator.sendBeacon(url, body);
        const loaded = (thing) => new Promise((resolve, reject) => {
            thing.onopen = thing.onload = resolve;
            thing.onerror = reject;
        });
        const unread = (response) => response.type === "opaque" && Promise.reject();
        const outcomes = await Promise.allSettled([
            fetch(url, { method: "POST", headers: json, body }),
            fetch(url, { method: "POST", mode: "no-cors", headers: json, body }).then(unread),
            fetch(url, { method: "POST", mode: "no-cors", body: new Blob([body]) }).then(unread),
            fetch(get, { mode: "no-cors", headers: { Accept: "text/event-stream" } }).then(unread),
            loaded(Object.assign(new Image(), { src: get })),
            loaded(new EventSource(server + "/blinktrack.v1.TrackingService/StreamPointers")),
            loaded(new WebSocket(server.replace("http", "ws") + "/tunnel")),
        ]);
        document.body.innerHTML = `<form method="post" enctype="text/plain" action="${url}">
            <input name='${body.slice(0, -1)}, "x": "' value='"}'><button>Send</button></form>`;
        return outcomes.map(({ status }) => status);
    }"""
    assert set(page.evaluate(attempts, server.http())) == {"rejected"}
    page.get_by_role("button").click()
    expect(page.get_by_text("Pages from other sites may not")).to_be_visible()
    assert connect(server).settings("left")["threshold"] == 135


def test_the_manuals_scripts_run_with_and_without_a_token(serve, page, site):
    plain, library, ticket = code_in("docs/clients/web.md", "js")
    token = "t" * 32
    for script, env in [(plain, {}), (library, {}), (ticket, {"BLINKTRACK_WATCH_TOKEN": token})]:
        server = serve(ROOM, "--http-origins", site, env=env)
        with page.expect_console_message(lambda message: message.type == "log") as logged:
            page.add_script_tag(
                content=f'const token = "{token}";\n'
                + script.replace("http://127.0.0.1:8080", server.http()),
                type="module",
            )
        assert all(float(word) >= 0 for word in logged.value.text.split())
        page.reload()


RECORD_EVENTS = """async (server) => {
    document.body.innerHTML = '<button style="position: fixed; inset: 0 70% 70% 0">A</button>';
    window.seen = [];
    for (const type of ["pointerdown", "pointerup", "pointercancel", "mousedown", "click"])
        addEventListener(type, ({ target, clientX, clientY, pointerId }) =>
            seen.push([type, target.tagName, pointerId, Math.floor(clientX), Math.floor(clientY)]));
    (await import(server + "/blinktrack.js")).dispatchPens({ server });
}"""


def test_a_tap_clicks_and_a_frozen_server_cancels_its_pen(serve, page, site, tmp_path):
    log = strokes.write_log(tmp_path)
    server = serve(strokes.CONFIG, "--replay", log, "--loop", "--http-origins", site)
    page.evaluate(RECORD_EVENTS, server.http())
    page.wait_for_function("seen.some(([type, tag]) => type === 'click' && tag === 'BUTTON')")
    tap = [event for event in page.evaluate("seen") if event[1] == "BUTTON"][:4]
    assert [event[0] for event in tap] == ["pointerdown", "mousedown", "pointerup", "click"]
    x, y = strokes.POSITIONS[0]
    assert tap[0][2:] == pytest.approx([1002, 1000 * x, 500 * y], abs=2)
    page.wait_for_function("seen.at(-1)[0] === 'mousedown'")
    server.child.send_signal(signal.SIGSTOP)
    try:
        page.wait_for_function("['pointercancel', 'click'].includes(seen.at(-1)[0])")
    finally:
        server.child.send_signal(signal.SIGCONT)


def test_several_pens_draw_on_the_whiteboard_at_once(serve, page, site, tmp_path):
    server = serve(ROOM, "--http-origins", site)
    text = (ROOT / "clients/node/examples/whiteboard.html").read_text()
    (tmp_path / "board.html").write_text(text.replace("http://127.0.0.1:8080", server.http()))
    page.goto(f"{site}/board.html")
    long_lines = """[...document.querySelectorAll("polyline")]
        .filter((line) => line.points.length > 20).map((line) => line.getAttribute("stroke"))"""
    eventually(lambda: len(set(page.evaluate(long_lines))) >= 3)
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=f"{folder}/whiteboard.png")
