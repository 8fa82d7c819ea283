"""Checks every #include against the layers that docs/development/architecture.md describes."""

import re
import subprocess
import sys
from pathlib import Path

# From the lowest layer to the highest. A file may include only from its own layer and those before
# it. Each folder that a * matches is a layer, and those layers may not include from each other.
LAYERS = [
    "device-backends/base",
    "device-backends/core",
    "device-backends/transport",
    "device-backends/simulation",
    "device-backends/drivers/*",
    "device-backends/drivers/*/emulator",
    "device-backends",
    "server/io",
    "server/pipelines/geometry",
    "server/pipelines/filters",
    "server/pipelines/core",
    "server/pipelines/timing",
    "server/pipelines/blobs",
    "server/pipelines/wall/identity",
    "server/pipelines/wall",
    "server/pipelines/pose",
    "server/pipelines/constellation",
    "server/pipelines/compass",
    "server/pipelines/body",
    "server/pipelines/*",
    "server/pipelines",
    "server/hub",
    "server/config",
    "server/config/state",
    "server/room",
    "server/room/live",
    "server/recording",
    "server/calibration",
    "server/api/core",
    "server/api/handlers",
    "server/api/grpc",
    "server/api/http",
    "server/outputs",
    "server/cluster",
    "server/app",
]

SIMULATION = r"device-backends/(simulation/|drivers/[^/]+/emulator/|emulator_types)"
PROTOBUF = r"google/protobuf/|.*\.pb\.h"

# Further rules: the files that each is for, the includes that it forbids, and why.
RULES = [
    (
        rf"(?!{SIMULATION}|server/app/)",
        SIMULATION,
        "only emulators and server/app may use the simulation",
    ),
    (
        r"server/(?!app/)",
        r"device-backends/(?!base/|core/)",
        "only server/app may know transports and drivers",
    ),
    (r"server/pipelines/", r"server/io/", "a pipeline uses no file, socket or timer"),
    (r"server/(pipelines/|room/(?!live/))", r"thread$|boost/asio", "this layer owns no thread"),
    (r"device-backends/|server/pipelines/", PROTOBUF, "protobuf begins at server/hub"),
    (r"device-backends/|server/(?!api/grpc/)", r"grpc", "only server/api/grpc may use gRPC"),
    (r"clients/", r"server/|device-backends/", "a client knows only proto/ and pattern/"),
    (
        r"pattern/",
        r"server/|device-backends/|clients/",
        "pattern/ is below the server and the clients",
    ),
    (r"", r"tests/|\.\.", "an include names a path from the root, outside tests/"),
]


def layer_of(path: str) -> tuple[int, str] | None:
    """The rank of the innermost layer that holds the file, and the name that a * matched."""
    for folder in Path(path).parents:
        for rank, layer in enumerate(LAYERS):
            if match := re.fullmatch(layer.replace("*", "([^/]+)"), str(folder)):
                return rank, "".join(match.groups())
    return None


def fault_in(path: str, included: str) -> str | None:
    """Why the file may not include that header, if it may not."""
    for files, headers, reason in RULES:
        if re.match(files, path) and re.match(headers, included):
            return reason
    if not re.match("server/|device-backends/", included) or path.startswith("clients/"):
        return None
    user, used = layer_of(path), layer_of(included)
    if user is None or used is None:
        return "its folder is in no layer. Add it to LAYERS in tools/check_includes.py"
    if used[0] > user[0]:
        return f"{LAYERS[used[0]]} is a higher layer than {LAYERS[user[0]]}"
    if user[1] and used[1] and user[1] != used[1]:
        return f"{user[1]} may not use {used[1]}"
    return None


def main() -> int:
    listing = ["git", "ls-files", "-co", "--exclude-standard", "*.cc", "*.h", ":!tests"]
    faults = [
        f"{path}:{number}: cannot include {include[1]}: {fault}."
        for path in subprocess.check_output(listing, text=True).splitlines()
        for number, line in enumerate(Path(path).read_text().splitlines(), 1)
        if (include := re.match(r'\s*#\s*include\s*["<](.+?)[">]', line))
        and (fault := fault_in(path, include[1]))
    ]
    print(*faults, sep="\n", end="\n" if faults else "")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
