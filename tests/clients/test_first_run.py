"""The console's first run in Chromium, with a mock webcam that films what the page shows."""

import os
import re
import socket

import pytest
from playwright.sync_api import expect

import blinktrack
from rig import BUILD, Process, eventually, run


class FilmedServer(Process):
    """A server with no configuration, on a machine that has one webcam."""

    def __init__(self, folder):
        self.shown = folder / "shown.pgm"
        super().__init__(
            *(BUILD / "tests/clients/filming_webcam", self.shown, "blinktrackd"),
            *("--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"),
            env={"LD_PRELOAD": "libumockdev-preload.so.0", "XDG_STATE_HOME": str(folder)},
        )
        self.address = self.logged(r"listening on (\S+)")[1]

    def http(self):
        return self.logged(r"HTTP is at (\S+)")[1]

    def film(self, page):
        png, draft = self.shown.with_name("shown.png"), self.shown.with_name("draft.pgm")
        page.screenshot(path=png)
        run("ffmpeg", "-y", "-i", png, draft)
        draft.replace(self.shown)


@pytest.fixture
def server(stack, tmp_path):
    return stack.enter_context(FilmedServer(tmp_path))


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def look(page, name):
    """Checks that nothing is wider than the window. SCREENSHOTS names a folder to keep it in."""
    width = page.viewport_size["width"]
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{name}-{width}.png", full_page=True)


def show_pattern(page, server):
    press(page, "Show the pattern here")
    pattern = page.get_by_label("The calibration pattern")
    eventually(lambda: pattern.evaluate("canvas => canvas.width") > 300)
    server.film(page)
    expect(pattern).to_have_count(0)
    server.shown.unlink()


@pytest.mark.parametrize("leader", ["wall", "phone"])
def test_a_new_user_gets_from_nothing_to_a_calibrated_pointer(server, visit, leader):
    page = visit(server)
    if leader == "phone":
        page.set_viewport_size({"width": 360, "height": 740})
    expect(page.get_by_text("at /dev/video0")).to_be_visible()
    expect(page.get_by_text(re.compile("640 . 480 pixels"))).to_be_visible()
    press(page, "Add an emulated camera")
    page.get_by_label("emulated", exact=True).uncheck()
    page.get_by_label("Wall's width, metres").fill("3.2")
    page.get_by_label("Height, metres").fill("1.8")
    look(page, "cameras")
    press(page, "Use these cameras")

    press(page, "Tune on what the wall shows" if leader == "phone" else "Show white here, and tune")
    expect(page.get_by_text(re.compile("Tuned|The light flickers"))).to_be_visible()
    look(page, "tune")
    press(page, "Next")

    link = page.get_by_role("link", name=re.compile("#pattern")).get_attribute("href")
    look(page, "pattern")
    show_pattern(visit(server, link.split("#")[1]) if leader == "phone" else page, server)

    # The webcam is mounted to see the right half of the wall, and a little more.
    expect(page.get_by_text(re.compile(r"camera: \d{3} points, error 0\.[0-2]"))).to_be_visible()
    expect(page.get_by_text(re.compile(r"No camera sees 4\d\.\d % of the wall"))).to_be_visible()
    look(page, "result")
    press(page, "Next")

    expect(page.get_by_label("Pens", exact=True)).to_contain_text("0.75, 0.40")
    look(page, "draw")
    press(page, "Next")

    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(40)
        page.get_by_label("Address").fill("127.0.0.1")
        press(page, "Add the output")
        expect(page.get_by_text(re.compile('^"127.0.0.1" is not an address'))).to_be_visible()
        page.get_by_label("Address").fill(f"127.0.0.1:{listener.getsockname()[1]}")
        press(page, "Add the output")
        assert b"/tuio/2Dcur" in listener.recv(2048)
    expect(page.get_by_label("Outputs")).to_contain_text("tuio")
    press(page, "Add the output")
    page.get_by_label("Protocol").select_option(index=2)
    page.get_by_label("Address").fill("127.0.0.1:9")
    press(page, "Add the output")
    expect(page.get_by_label("Outputs")).to_contain_text("osc")
    expect(page.get_by_label("Outputs").get_by_role("listitem")).to_have_count(2)
    look(page, "output")
    press(page, "Finish")
    expect(page.get_by_text(re.compile(r"calibrated to 0\.\d\d px"))).to_be_visible()
    with blinktrack.Client(server.address) as client:
        room = client.list_devices()
    assert [each.id for each in room.devices] == ["camera"]
    assert room.walls[0].size.width == 3.2


def test_a_pattern_that_no_camera_sees_is_explained(server, visit):
    page = visit(server)
    press(page, "Use these cameras")
    press(page, "Next")
    press(page, "Show the pattern here")
    expect(page.get_by_role("alert").filter(has_text="camera camera: it saw none")).to_be_visible()


def test_a_calibrated_wall_takes_other_cameras(serve, visit):
    server = serve("", "--demo")
    page = visit(server, "setup")
    page.get_by_label("display-webcam", exact=True).check()
    press(page, "Use these cameras")
    expect(page.get_by_text("Tune the exposure")).to_be_visible()
    page.get_by_role("link", name="4. Result").click()
    expect(page.get_by_text("Camera display-webcam is not calibrated")).to_be_visible()

    page.get_by_role("link", name="1. Cameras").click()
    for camera in ("left", "right", "display-webcam"):
        page.get_by_label(camera, exact=True).uncheck()
    page.get_by_label("head-left", exact=True).check()
    press(page, "Use these cameras")
    expect(page.get_by_text("Tune the exposure")).to_be_visible()
    with blinktrack.Client(server.address) as client:
        assert client.list_devices().walls[0].cameras == ["head-left"]


def test_adding_an_output_that_is_there_keeps_its_other_keys(serve, visit):
    output = '[[output]]\ntype = "tuio"\nsource = "wall"\nto = "127.0.0.1:9"\nversion = "2.0"\n'
    server = serve(output, "--demo")
    page = visit(server, "setup")
    page.get_by_role("link", name="6. Output").click()
    page.get_by_label("Address").fill("127.0.0.1:9")
    press(page, "Add the output")
    server.logged("a client has applied")
    shown = run("blinktrack", "config", "show", env=server.env).stdout
    assert shown.count("[[output]]") == 1
    assert 'version = "2.0"' in shown
