import type { Device, Wall, WatchDevicesResponse } from "./gen/blinktrack/v1/device_service_pb";

/** The devices and walls as last heard of. */
export class Room extends EventTarget {
  devices: Device[] = [];
  walls: Wall[] = [];
  /** Why some may be missing. */
  reason = "";

  /** Pages are built again when this changes. */
  get outline(): string {
    return JSON.stringify(
      [...this.devices, ...this.walls].map(({ id, outputs }) => [id, outputs.length]),
    );
  }

  update({ devices, walls, reason }: WatchDevicesResponse): void {
    this.devices = devices;
    this.walls = walls;
    this.reason = reason;
    this.dispatchEvent(new Event("change"));
  }

  /** Shows one device or wall now, and again at every change. */
  watch(id: string, show: (item: Device | Wall) => void, signal: AbortSignal): void {
    const refresh = (): void => {
      const item = [...this.devices, ...this.walls].find((each) => each.id === id);
      if (item) show(item);
    };
    this.addEventListener("change", refresh, { signal });
    refresh();
  }
}

export function gives(item: Device | Wall, kind: string): boolean {
  return item.outputs.some((output) => output.kind === kind);
}

/** A C120 and a CMUcam2 find their blobs themselves, and their pictures are only for show. */
export function seesPattern(device: Device): boolean {
  return gives(device, "images") && !["c120", "cmucam2"].includes(device.type);
}

export interface Visit {
  room: Room;
  /** The device or wall that the address names, if any. */
  chosen: string;
  /** Fires when the page is left. */
  signal: AbortSignal;
}
