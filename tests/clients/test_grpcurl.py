"""Runs the recipes in docs/clients/grpcurl.md, with only the address changed."""

import json

import pytest

from rig import code_in, eventually, run

EXPECTED = {
    " list": lambda out: "blinktrack.v1.TrackingService" in out.split(),
    "describe": lambda out: "rpc StreamPointers" in out,
    "ListDevices": lambda out: out.startswith("left STATE_"),
    "StreamPointers": lambda out: (
        [set(json.loads(line)) for line in out.splitlines()] == [{"id", "x", "y"}] * 5
    ),
    "GetSettings": lambda out: out == "135\n",
    "UpdateSettings": lambda out: json.loads(out)["values"] == {"threshold": 150},
    "RunAction": lambda out: '"revision": "6"' in out,
    "Health/Check": lambda out: json.loads(out) == {"status": "SERVING"},
    "authorization": lambda out: "time" in json.loads(out),
}


@pytest.mark.parametrize("recipe", code_in("docs/clients/grpcurl.md", "sh"))
def test_recipe(recipe, serve, tmp_path):
    (check,) = (check for word, check in EXPECTED.items() if word in recipe)
    (tmp_path / "tokens").write_text("watch let-me-watch\n")
    options = ["--tokens-file", tmp_path / "tokens"] if "authorization" in recipe else []
    server = serve(
        'device = [{ id = "left", type = "c120", emulated = true }]\nwall = [{ id = "wall" }]',
        *options,
    )
    env = server.env | {"BLINKTRACK_TOKEN": "let-me-watch"}
    run("blinktrack", "watch", "--count=1", env=env)
    command = recipe.replace("127.0.0.1:50051", server.address)
    eventually(lambda: check(run("bash", "-c", command, env=env).stdout))
