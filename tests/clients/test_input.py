"""`blinktrack input` as a mouse, with a Tk program on Xvfb. The kernel tests cover uinput."""

import os
import signal
import sys

import pytest

import strokes
from rig import ROOM, eventually, run

PROGRAM = """if True:
    import tkinter as tk
    root = tk.Tk()
    root.geometry("1000x500+0+0")
    tk.Button(root, command=lambda: print("clicked")).place(x=150, y=50, width=100, height=100)
    for kind in ("ButtonPress", "ButtonRelease", "Motion"):
        root.bind_all(f"<{kind}>", lambda e, kind=kind: print(kind, e.num, e.x_root, e.y_root))
    root.update()
    print("ready")
    root.mainloop()"""
# A replay of this holds one pen on for a minute.
HELD_PEN = "".join(
    f"{frame / 120:.6f} left data {strokes.packet(frame % 256, (85, 145)).hex()}\n"
    for frame in range(7200)
)


@pytest.fixture
def desktop(start):
    screen = ["-screen", "0", "1000x500x24"]
    x_server = start("Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-nolock", *screen)
    env = {"DISPLAY": f":{eventually(x_server.lines)[0]}"}
    program = start(sys.executable, "-c", PROGRAM, env=env)
    eventually(lambda: "ready" in program.lines())
    program.env = env
    return program


def events(desktop, kind):
    return [line.split()[1:] for line in desktop.lines() if line.startswith(kind)]


def mouse(start, server, desktop, *words):
    return start("blinktrack", "input", "--backend", "x11", *words, env=server.env | desktop.env)


def test_a_pen_clicks_a_programs_button(serve, start, desktop, tmp_path):
    server = serve(strokes.CONFIG, "--replay", strokes.write_log(tmp_path), "--loop")
    mouse(start, server, desktop, "--monitor", "screen")
    eventually(lambda: "clicked" in desktop.lines())


def test_a_region_takes_the_whole_wall(serve, start, desktop, tmp_path):
    server = serve(strokes.CONFIG, "--replay", strokes.write_log(tmp_path), "--loop")
    mouse(start, server, desktop, "--region", "400x200+600+300")
    eventually(lambda: len(events(desktop, "ButtonPress")) >= 2)
    pressed = sorted([int(x), int(y)] for _, x, y in events(desktop, "ButtonPress")[:2])
    for place, (x, y) in zip(pressed, strokes.POSITIONS, strict=True):
        assert place == pytest.approx([600 + 400 * x, 300 + 200 * y], abs=2)


@pytest.mark.parametrize(
    ("who", "how"),
    [
        ("command", signal.SIGINT),
        ("command", signal.SIGKILL),
        ("server", signal.SIGKILL),
        ("server", signal.SIGSTOP),
    ],
)
def test_no_button_stays_down(serve, start, desktop, tmp_path, who, how):
    (tmp_path / "held.log").write_text(HELD_PEN)
    config = strokes.CONFIG.replace('"wall" }', '"wall", schedule = "steady" }')
    server = serve(config, "--replay", tmp_path / "held.log")
    command = mouse(start, server, desktop)

    def is_down():
        return len(events(desktop, "ButtonPress")) > len(events(desktop, "ButtonRelease"))

    eventually(is_down)
    os.killpg((command if who == "command" else server).child.pid, how)
    eventually(lambda: not is_down(), seconds=15)
    if how == signal.SIGINT:
        assert command.child.wait(20) == 0
    if how == signal.SIGSTOP:
        server.child.send_signal(signal.SIGCONT)
        eventually(is_down)


def test_a_head_moves_the_mouse_and_its_puck_has_the_buttons(serve, start, desktop):
    mouse(start, serve("", "--demo"), desktop, "vfx1", "--gain", "5")
    eventually(lambda: {event[0] for event in events(desktop, "ButtonPress")} == {"1", "2", "3"})
    across = [int(x) for _, x, _ in events(desktop, "Motion")]
    assert max(across) - min(across) > 20


def test_a_mistake_is_explained(serve, desktop):
    env = serve(ROOM).env | desktop.env
    for words, cause in [
        ("left", "wall, dk2"),
        ("--monitor HDMI-9", "The desktop has: screen"),
        ("--region 800x500+300+0", "not within the desktop, 1000x500"),
        ("--as touch --backend x11", "only a mouse"),
        ("dk2 --as touch", "need a wall"),
        ("--gain nan", "give 0.1 to 1000"),
    ]:
        assert cause in run("blinktrack", "input", *words.split(), env=env, check=False).stderr
