"""The image and deploy/compose.yaml on a Docker engine, set up as the manual says."""

import re
import shutil
import urllib.request

import pytest
from machine import PAYLOAD, Gadget, await_state, eventually, samples, sh

CLIENT = "env BLINKTRACK_TOKEN=control-token blinktrack"
COMPOSE = "cd /root/deploy && docker-compose --project-name blinktrack"
CAMERA = '[[device]]\nid = "cam"\ntype = "v4l2"\nsettings = { frame_rate = 5 }\n'
C120 = '[[device]]\nid = "left"\ntype = "c120"\n'


@pytest.fixture
def container(installed):
    sh(f"systemctl start docker && docker load --input {PAYLOAD}/image.tar")
    folder = shutil.copytree(PAYLOAD / "deploy", PAYLOAD.parent / "root/deploy")
    # Debian 12 has only version 1 of Compose, which takes the project's name as an option.
    compose = folder / "compose.yaml"
    compose.write_text(re.sub(r"(?m)^name:.*", "", compose.read_text()))
    (folder / "room/room.toml").write_text(CAMERA)
    (folder / "secrets").mkdir(mode=0o700)
    (folder / "secrets/tokens").write_text("watch watch-token\ncontrol control-token\n")
    sh(f"{folder}/compose-env.sh > {folder}/.env && {COMPOSE} up --detach")
    yield folder, sh(f"{COMPOSE} ps --quiet")
    print(sh(f"{COMPOSE} logs --no-color"))
    sh(f"{COMPOSE} down --volumes && systemctl stop docker.socket docker containerd")


def test_the_compose_file_runs_a_room(vivid, container):
    folder, name = container
    eventually(
        lambda: sh(f"docker inspect --format '{{{{.State.Health.Status}}}}' {name}") == "healthy",
        180,
    )
    await_state("cam", "ABSENT", client=CLIENT)
    vivid()
    await_state("cam", "RUNNING", client=CLIENT)
    assert samples("cam", 2, CLIENT)[-1]["width"] == 640

    (folder / "room/room.toml").write_text(CAMERA + C120)
    sh(f"{COMPOSE} kill -s HUP")
    with Gadget("c120"):
        await_state("left", "RUNNING", client=CLIENT)
        sh(f"{CLIENT} set left threshold=150")

    headers = {"Host": "blinktrack:8080", "Authorization": "Bearer watch-token"}
    metrics = urllib.request.urlopen(
        urllib.request.Request("http://127.0.0.1:8080/metrics", headers=headers)
    )
    assert b'blinktrack_device_up{device="cam",type="v4l2"} 1' in metrics.read()
    assert "BEGIN CERTIFICATE" in sh(f"docker exec {name} head /etc/ssl/certs/ca-certificates.crt")

    sh(f"docker stop {name}")
    assert sh(f"docker inspect --format '{{{{.State.ExitCode}}}}' {name}") == "0"
    sh(f"{COMPOSE} up --detach --force-recreate")
    assert eventually(lambda: sh(f"{CLIENT} get left threshold", check=False)) == "150"
