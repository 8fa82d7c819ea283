"""The manual's links lead somewhere, and its examples run."""

import re
import subprocess
from pathlib import Path

import pytest

from rig import ROOT, code_in, eventually, run

PAGES = sorted(
    str(path.relative_to(ROOT)) for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]
)
# Examples for other rooms than the demo's name these.
OTHER_ROOMS = r"\b(east|camera)\b|--server|--distances|--pattern|found\.toml|^blinktrack input"
LONG_RUNNING = "watch|record|calibrate"


def prose_of(path):
    return re.sub(r"^```.*?^```", "", path.read_text(), flags=re.M | re.S)


def anchors_of(path):
    headings = re.findall(r"^#+ (.*)", prose_of(path), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(page):
    """Each link's file and anchor."""
    path = ROOT / page
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(path)):
        yield (path.parent / target).resolve() if target else path, anchor


def commands_of(page, program):
    lines = re.findall(rf"^ {{4,}}(?:\$ )?({program} .*)", prose_of(ROOT / page), re.M)
    return [re.sub(r"\s+#.*", "", line) for line in lines]


@pytest.mark.parametrize("page", PAGES)
def test_links_and_source_paths_exist(page):
    for path, anchor in links_of(page):
        assert path.exists()
        assert not anchor or anchor in anchors_of(path), f"{path}#{anchor}"
    folders = "clients|cmake|deploy|device-backends|docs|proto|server|tests|tools"
    for path in re.findall(rf"`((?:{folders})/[\w./-]+)`", prose_of(ROOT / page)):
        ignored = run("git", "check-ignore", path, cwd=ROOT, check=False).stdout
        assert (ROOT / path).exists() or ignored


def test_the_index_lists_every_page():
    listed = {path for path, _ in links_of("docs/README.md")} | {ROOT / "docs/README.md"}
    assert set(ROOT.glob("docs/**/*.md")) <= listed


def test_pages_that_the_sources_name_exist():
    named = run("git", "grep", "-ohIE", r"docs/[a-z0-9/-]+\.md", cwd=ROOT).stdout.split()
    assert named
    assert [page for page in named if not (ROOT / page).exists()] == []


@pytest.mark.parametrize(
    "toml",
    [block for page in PAGES for block in code_in(page, "toml") if "[[device]]" in block],
    ids=lambda block: re.search(r'type = "(.*?)"', block)[1],
)
def test_configuration(toml, tmp_path):
    (tmp_path / "room.toml").write_text(toml)
    assert "is valid" in run("blinktrackd", "check", "room.toml", cwd=tmp_path).stdout


@pytest.mark.parametrize("page", [page for page in PAGES if commands_of(page, "blinktrack")])
def test_commands_run_against_the_demo(page, serve, start, tmp_path):
    server = serve("", "--demo")
    eventually(lambda: run("blinktrack", "doctor", env=server.env, check=False).returncode == 0)
    for command in commands_of(page, "blinktrack"):
        if re.search(OTHER_ROOMS, command):
            continue
        command = command.removesuffix(" | man -l -")
        # An example that goes on until Ctrl-C must still be running, without a complaint.
        limited = re.sub(
            f"^(?=blinktrack ({LONG_RUNNING}))", "timeout --foreground -s INT 1 ", command
        )
        done = run(
            "bash",
            "-o",
            "pipefail",
            "-c",
            limited,
            env=server.env,
            cwd=tmp_path,
            check=False,
            stdin=subprocess.DEVNULL,
        )
        assert done.returncode in (0, 124), f"{command}: {done.stderr}"


def test_the_servers_examples_use_options_that_exist():
    known = set(re.findall(r"--[\w-]+", run("blinktrackd", "--help").stdout))
    commands = [command for page in PAGES for command in commands_of(page, "blinktrackd")]
    assert set() < set(re.findall(r"--[\w-]+", " ".join(commands))) <= known


def test_the_guide_to_adding_a_device_quotes_the_example():
    folder = Path(ROOT, "device-backends/drivers/example")
    source = " ".join("".join(path.read_text() for path in folder.glob("*.cc")).split())
    blocks = code_in("docs/development/adding-a-device.md", "cpp")
    assert blocks
    for block in blocks:
        assert " ".join(block.split()) in source
