"""Generates the stubs from proto/ while the wheel is built."""

import importlib.metadata
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

PROTOS = Path(__file__).resolve().parents[2] / "proto"


class Requirements(MetadataHookInterface):
    """Stubs refuse a runtime that is older than their generator."""

    def update(self, metadata: dict[str, Any]) -> None:
        version = importlib.metadata.version
        metadata["dependencies"] = [
            f"grpcio>={version('grpcio-tools')}",
            f"protobuf>={version('protobuf')}",
        ]


class Stubs(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        outputs = [f"--{kind}_out={self._folder.name}" for kind in ("python", "pyi", "grpc_python")]
        protos = sorted(str(path) for path in PROTOS.rglob("*.proto"))
        protoc = [sys.executable, "-m", "grpc_tools.protoc", f"-I{PROTOS}"]
        subprocess.run([*protoc, *outputs, *protos], check=True)
        stubs = Path(self._folder.name, "blinktrack", "v1")
        (stubs / "__init__.py").touch()
        build_data["force_include"][str(stubs)] = "blinktrack/v1"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
