"""Each library installs elsewhere, from its package and from git, and runs the manual's code."""

import shutil
import sys
from xml.etree import ElementTree

import pytest

from rig import PACKAGES, ROOT, code_in, eventually, run

ROUTES = ["package", "git"]


@pytest.fixture(scope="session")
def git_url(tmp_path_factory):
    """A temporary git repository of the working tree, including uncommitted changes."""
    folder = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).stdout.splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    for command in ("init -b main", "add .", "-c user.name=test -c user.email=test commit -m all"):
        run("git", *command.split(), cwd=folder)
    return folder.as_uri()


def newest(pattern):
    return max(PACKAGES.glob(pattern), key=lambda path: path.stat().st_mtime)


def expect_pointers(program):
    pen, x, y = eventually(program.lines)[0].split()
    assert 1 <= int(pen) <= 6
    assert 0 <= float(x) <= 1
    assert 0 <= float(y) <= 1


@pytest.mark.parametrize("route", ROUTES)
def test_python(route, git_url, serve, start, tmp_path):
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path)
    python = tmp_path / "bin/python"
    source = f"git+{git_url}#subdirectory=clients/python" if route == "git" else newest("*.whl")
    run(sys.executable, "-m", "pip", "--python", python, "install", source)
    expect_pointers(
        start(
            python,
            "-c",
            code_in("docs/clients/python.md", "python")[0],
            env=serve().env,
            cwd=tmp_path,
        )
    )


@pytest.mark.parametrize("route", ROUTES)
def test_node(route, git_url, serve, start, tmp_path):
    (tmp_path / "package.json").write_text("{}")
    run(
        "npm",
        "install",
        "--no-audit",
        f"git+{git_url}" if route == "git" else newest("*.tgz"),
        cwd=tmp_path,
    )
    code = code_in("docs/clients/node.md", "js")[0]
    (tmp_path / "main.mts").write_text(code)
    types = ["--types", "node", "--typeRoots", ROOT / "node_modules/@types"]
    run(
        ROOT / "node_modules/.bin/tsc",
        "--strict",
        "--skipLibCheck",
        "--module",
        "nodenext",
        *types,
        "main.mts",
        cwd=tmp_path,
    )
    expect_pointers(start("node", "main.mjs", env=serve().env, cwd=tmp_path))


@pytest.mark.parametrize("route", ROUTES)
def test_cpp(route, git_url, serve, start, tmp_path):
    if route == "git":
        shutil.copytree(ROOT / "clients/cpp/examples", tmp_path, dirs_exist_ok=True)
        option = f"-DBLINKTRACK_GIT={git_url}"
    else:
        (tmp_path / "CMakeLists.txt").write_text(code_in("docs/clients/cpp.md", "cmake")[0])
        (tmp_path / "main.cc").write_text(code_in("docs/clients/cpp.md", "cpp")[0])
        run("tar", "xf", newest("blinktrack-cpp-*.tar.gz"), cwd=tmp_path)
        option = f"-DCMAKE_PREFIX_PATH={next(tmp_path.glob('blinktrack-cpp-*'))}"
    run("cmake", "-G", "Ninja", "-B", "build", option, cwd=tmp_path)
    run("cmake", "--build", "build", "--parallel", "2", cwd=tmp_path)
    env = serve().env
    if route == "package":
        expect_pointers(start(tmp_path / "build/pointers", env=env))
    else:
        assert " down at " in eventually(start(tmp_path / "build/strokes", env=env).lines)[0]
        assert eventually(start(tmp_path / "build/render_loop", env=env).lines)[0].endswith(
            "ms old"
        )


def test_go_needs_only_the_protos(serve, start):
    run(ROOT / "clients/go/generate.sh")
    run("go", "build", "-o", "gen/bin/pointers", cwd=ROOT / "clients/go")
    expect_pointers(start(ROOT / "clients/go/gen/bin/pointers", "-server", serve().address))


def test_the_node_examples_draw_and_look_in_a_fresh_clone(git_url, serve, start, tmp_path):
    run("git", "clone", git_url, tmp_path)
    run(tmp_path / "dev", "node")
    env, examples = serve().env, tmp_path / "clients/node/examples"
    drawing = ElementTree.fromstring(run("node", examples / "whiteboard.mjs", "3", env=env).stdout)
    assert len({line.get("stroke") for line in drawing}) >= 2
    look = start("node", examples / "look.mjs", env=env)
    eventually(lambda: "-O-" in look.paths[0].read_text())


def test_the_python_examples_draw_and_plot(serve, start, tmp_path):
    env, examples = serve().env, ROOT / "clients/python/examples"
    run(
        sys.executable,
        examples / "plot_head.py",
        "--seconds=1",
        "--output=head.svg",
        env=env,
        cwd=tmp_path,
    )
    assert "<!-- yaw -->" in (tmp_path / "head.svg").read_text()
    count_colours = """if True:
        import whiteboard
        draw = whiteboard.Whiteboard.draw
        def counting(board):
            draw(board)
            print(len({board.itemcget(line, "fill") for line in board.find_all()}))
        whiteboard.Whiteboard.draw = counting
        whiteboard.main()"""
    display = eventually(start("Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-nolock").lines)[0]
    board = start(
        sys.executable, "-c", count_colours, env=env | {"DISPLAY": f":{display}"}, cwd=examples
    )
    eventually(lambda: "3" in board.lines() or "6" in board.lines())
