"""Misuse of the Python and Node libraries that a compiler would catch in C++."""

import sys

import pytest

import blinktrack
from rig import ROOT, run


def test_one_import_gives_the_asyncio_client_too():
    done = run(sys.executable, "-c", "import blinktrack; print(blinktrack.aio.Client.__name__)")
    assert done.stdout == "Client\n"


def test_a_list_of_sources_is_explained(serve):
    with blinktrack.Client(serve().address) as client, pytest.raises(TypeError, match="string"):
        client.poses(["dk2"])


@pytest.mark.parametrize(
    "call", ['set("left", { threshold: 140n })', 'poses("dk2")', 'poses({ sources: "dk2" })']
)
def test_node_refuses_what_it_would_misread(call, serve):
    script = f'import {{ Client }} from "blinktrack"; await new Client().{call};'
    done = run("node", "--input-type=module", "-e", script, env=serve().env, cwd=ROOT, check=False)
    assert "TypeError" in done.stderr
