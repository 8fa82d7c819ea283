"""The browser console, in Debian's Chromium."""

import re

import pytest
from playwright.sync_api import expect

import blinktrack
from broker import Broker, free_port
from rig import ROOM, eventually


def expect_pens_to_move(page):
    pen = page.get_by_label("Pens", exact=True).locator("li").first
    expect(pen).to_have_text(re.compile(r"\d: 0\.\d\d, 0\.\d\d"))
    expect(pen).not_to_have_text(pen.inner_text())

    def picture():
        return page.locator("canvas").first.evaluate("canvas => canvas.toDataURL()")

    before = picture()
    eventually(lambda: picture() != before)


def test_the_demos_pens_move_in_three_tabs(serve, visit):
    server = serve("", "--demo")
    tabs = [visit(server) for _ in range(3)]
    for tab in tabs:
        expect_pens_to_move(tab)
    expect(tabs[0].locator(".sources .badge")).to_have_text(["Running"] * 13)


def test_the_demos_webcam_shows_in_colour_with_its_dots_counted(serve, visit):
    page = visit(serve("", "--demo"), "cameras?id=display-webcam")
    expect(page.get_by_text(re.compile("640 . 480 pixels . blobs: [12]"))).to_be_visible()
    # Every slide has a title bar in a strong colour.
    spread = """canvas => {
        const [red, green, blue] = canvas.getContext("2d").getImageData(9, 9, 1, 1).data;
        return Math.max(red, green, blue) - Math.min(red, green, blue);
    }"""
    eventually(lambda: page.locator("canvas.drawable").evaluate(spread) > 60)


def test_a_setting_syncs_both_ways_and_a_bad_one_is_explained(serve, visit):
    server = serve()
    page = visit(server, "devices?id=left")
    threshold = page.get_by_label("Threshold", exact=True)
    with blinktrack.Client(server.address) as client:
        threshold.fill("150")
        threshold.press("Enter")
        eventually(lambda: client.settings("left")["threshold"] == 150)
        client.set("left", threshold=99)
        expect(threshold).to_have_value("99")
        threshold.fill("999")
        threshold.press("Enter")
        expect(page.get_by_role("alert").filter(has_text="253")).to_be_visible()
        expect(threshold).to_have_value("99")
        page.get_by_label("Reset threshold").click()
        expect(threshold).to_have_value("135")


def test_only_cameras_are_listed_as_cameras(serve, visit):
    page = visit(serve("", "--demo"), "devices")
    cameras = page.get_by_role("navigation", name="Cameras").get_by_role("link")
    expect(cameras.first).to_have_text("left")
    others = page.get_by_role("navigation", name="Other devices").get_by_role("link")
    assert sorted(others.all_inner_texts()) == ["lasers", "vfx1"]
    assert not {"lasers", "vfx1"} & set(cameras.all_inner_texts())


def test_a_webcam_shows_its_exposure_its_menus_and_its_default_threshold(serve, visit):
    server = serve('device = [{ id = "cam", type = "v4l2", emulated = true }]')
    page = visit(server, "devices")
    expect(page.get_by_label("Exposure time absolute", exact=True)).to_be_in_viewport()
    threshold = page.get_by_label("Threshold", exact=True)
    expect(threshold).to_have_value("127")
    page.get_by_label("Subtract background", exact=True).check()
    expect(threshold).to_have_value("12")
    # V4L2_EXPOSURE_MANUAL is 1.
    page.get_by_label("Auto exposure", exact=True).select_option(label="Manual Mode")
    with blinktrack.Client(server.address) as client:
        eventually(lambda: client.settings("cam")["auto_exposure"] == 1)
        assert client.settings("cam")["threshold"] is None


def test_a_mask_is_drawn_and_removed(serve, visit):
    server = serve()
    page = visit(server, "devices?id=left")
    canvas = page.locator("canvas.drawable")
    with blinktrack.Client(server.address) as client:
        expect(page.get_by_text(re.compile("355 . 290"))).to_be_visible()
        box = canvas.bounding_box()

        def place(x, y):
            return {"x": x * box["width"], "y": y * box["height"]}

        canvas.drag_to(canvas, source_position=place(0.25, 0.25), target_position=place(0.5, 0.75))
        (mask,) = eventually(lambda: client.settings("left")["masks"])
        assert mask == pytest.approx([355 / 4, 290 / 4, 355 / 2, 290 * 3 / 4], abs=2)
        page.get_by_label("Remove the mask").click()
        eventually(lambda: client.settings("left")["masks"] == [])


def test_data_that_has_stopped_arriving_is_marked_stale(serve, visit):
    server = serve('device = [{ id = "board", type = "cmucam2", emulated = true }]')
    page = visit(server, "devices?id=board")
    expect(page.get_by_text("blobs: ")).to_be_visible()
    page.get_by_label("Mode", exact=True).select_option("histogram")
    expect(page.get_by_text("No frames are coming.")).to_be_visible()
    expect(page.locator("canvas.bars").first).to_be_visible()
    page.get_by_label("Mode", exact=True).select_option("track")
    expect(page.locator("canvas.bars.stale").first).to_be_visible()


def test_an_action_is_a_button(serve, visit):
    page = visit(serve(), "devices?id=left")
    page.get_by_role("button", name="Identify").click()
    expect(page.get_by_text("Done.")).to_be_visible()


def test_a_wall_is_calibrated_with_the_emulated_pen_by_keyboard(serve, visit):
    server = serve()
    page = visit(server, "calibrate")
    expect(page.get_by_text("It is not calibrated.")).to_be_visible()
    page.get_by_label("Columns").focus()
    for key in ("4", "Tab", "3", "Tab", *"0.3", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_text(re.compile(r"Target \d+ of 12"))).to_be_visible()
    expect(page.get_by_role("button", name="Save")).to_be_focused()
    page.get_by_label("Redo target 5").press("Enter")
    expect(page.get_by_text("Target 5 of 12")).to_be_visible()
    expect(page.get_by_role("button", name="Save")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_text("and in force")).to_be_visible()
    with blinktrack.Client(server.address) as client:
        (wall,) = client.list_devices().walls
    assert wall.saved == ["wall.csv"]
    assert wall.calibration[0].error_pixels < 1


def test_a_head_is_shown_and_a_compass_turn_fills_in(serve, visit):
    server = serve("", "--demo")
    page = visit(server, "head?id=dk2")
    expect(page.get_by_label("Pose")).to_contain_text(re.compile(r"-?\d+\.\d°"))
    page.get_by_role("link", name="vfx1", exact=True).click()
    page.get_by_role("button", name="Level turn").click()
    expect(page.get_by_text(re.compile(r"[1-9]\d+ % covered"))).to_be_visible()


def test_the_room_shows_a_body_and_guides_its_cameras_placement(serve, visit):
    page = visit(serve("", "--demo"), "head?id=head")
    expect(page.get_by_text(re.compile("5 of 6 lights named")).first).to_be_visible()
    room = page.get_by_label("The room in 3D")
    before = room.evaluate("canvas => canvas.toDataURL()")
    eventually(lambda: room.evaluate("canvas => canvas.toDataURL()") != before)
    page.get_by_role("button", name="Recentre").click()
    expect(page.get_by_text("head is not shown while it is recentred")).to_be_visible()
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_text("is not shown while")).to_have_count(0)
    page.get_by_role("button", name="Place the cameras").click()
    expect(page.get_by_text("top left corner")).to_be_visible()
    page.get_by_role("button", name="Skip").click()
    page.get_by_role("button", name="Save").click()
    expect(
        page.get_by_text(re.compile(r"head-right: \d+ points, with an error of 0\."))
    ).to_be_visible()
    expect(page.get_by_text("and in force")).to_be_visible()


def test_it_needs_a_token_and_keeps_to_its_role(serve, visit, tmp_path):
    (tmp_path / "tokens").write_text("watch " + "w" * 32)
    page = visit(serve(ROOM, "--tokens-file", tmp_path / "tokens"))
    expect(page.get_by_role("heading", name="This server needs a token")).to_be_visible()
    expect(page.locator("canvas")).to_have_count(0)
    page.keyboard.type("mistaken\n")
    expect(page.locator("main").get_by_role("alert")).to_contain_text("token")
    page.keyboard.type("w" * 32 + "\n")
    expect_pens_to_move(page)
    page.get_by_role("link", name="left").click()
    page.get_by_role("button", name="Identify").click()
    expect(
        page.get_by_label("Actions").get_by_role("alert").filter(has_text="control")
    ).to_be_visible()


def test_it_says_when_it_is_offline_and_comes_back(serve, visit):
    http = ["--http", f"127.0.0.1:{free_port()}"]
    server = serve(ROOM, *http)
    page = visit(server)
    expect_pens_to_move(page)
    server.stop()
    expect(page.get_by_text("The server cannot be reached")).to_be_visible()
    expect(page.get_by_label("Pens", exact=True).locator("li")).to_have_count(0)
    serve(ROOM, *http)
    expect(page.locator("#link")).to_have_text("Live")
    expect_pens_to_move(page)


def test_names_are_escaped_and_every_page_fits_a_phone(serve, visit):
    name = "<img src=x onerror=alert(1)>"
    page = visit(serve(ROOM.replace("left", name).replace('"wall"', f'"{name}2"')))
    page.set_viewport_size({"width": 360, "height": 740})
    for link in ("Overview", "Devices", "Head", "Calibrate", "Set up"):
        page.get_by_role("link", name=link, exact=True).click()
        expect(page).to_have_title(f"{link} · blinktrack")
        expect(page.locator("main")).to_contain_text("dk2" if link == "Head" else name)
        expect(page.locator("main img")).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_relay_serves_the_console_too(serve, visit, stack):
    broker = stack.enter_context(Broker())
    page = visit(serve("", "--relay", broker.url))
    serve(f'{ROOM}[cluster]\nnats = "{broker.url}"\nname = "west"')
    expect_pens_to_move(page)
    expect(page.get_by_text("c120, emulated, on west")).to_be_visible()
    page.get_by_role("link", name="left").click()
    expect(page.get_by_label("Threshold", exact=True)).to_have_value("135")
