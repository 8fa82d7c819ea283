"""Settings as plain values."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from google.protobuf import struct_pb2

from blinktrack.v1.device_service_pb2 import UpdateSettingsRequest

Value: TypeAlias = "bool | int | float | str | Sequence[Value] | None"


def plain(value: struct_pb2.Value) -> Value:
    match value.WhichOneof("kind"):
        case "bool_value":
            return value.bool_value
        case "number_value":
            number = value.number_value
            return int(number) if number.is_integer() else number
        case "string_value":
            return value.string_value
        case "list_value":
            return [plain(item) for item in value.list_value.values]
    return None


def update_request(device: str, values: Mapping[str, Value]) -> UpdateSettingsRequest:
    request = UpdateSettingsRequest(device=device)
    request.values.update(values)
    return request
