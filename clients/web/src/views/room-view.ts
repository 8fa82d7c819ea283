import type { CameraPlacement, Device } from "../gen/blinktrack/v1/device_service_pb";
import type { Pose } from "../gen/blinktrack/v1/samples_pb";
import type { Room, Visit } from "../room";
import { follow, rpc } from "../rpc/server";
import { card, h, Problem, setText } from "../ui/dom";
import { colourOf, GOOD, GRID, INK, MUTED, type Point, Stage } from "../ui/stage";
import { add, rotate, type Vector, vectorOf } from "./vector";

// For a wall whose size is not configured.
const DESK_MONITOR = { width: 0.53, height: 0.3 };
const CORNERS = [
  [-1, -1],
  [1, -1],
  [1, 1],
  [-1, 1],
  [-1, -1],
] as const;
const KEY_TURNS: Record<string, [number, number]> = {
  ArrowLeft: [-20, 0],
  ArrowRight: [20, 0],
  ArrowUp: [0, -20],
  ArrowDown: [0, 20],
};

/** Bodies, and headsets whose camera has been placed. Other poses are not in the room's space. */
export function headsInRoom({ devices }: Room): Device[] {
  return devices.filter(
    ({ leds, placement, outputs }) =>
      leds.length > 0 || (placement && outputs.some(({ kind }) => kind === "pose")),
  );
}

class RoomView {
  readonly stage = new Stage("The room in 3D", "wall drawable", () => this.#paint());
  readonly poses = new Map<string, Pose>();
  #yaw = 0.6;
  #pitch = 0.45;
  /** How far from the wall the view must reach. It only grows, so that the view holds still. */
  #depth = 0;

  constructor(private readonly room: Room) {
    const { element } = this.stage;
    element.tabIndex = 0;
    element.onpointerdown = ({ pointerId }) => element.setPointerCapture(pointerId);
    element.onpointermove = ({ buttons, movementX, movementY }) =>
      buttons && this.#turn(movementX, movementY);
    element.onkeydown = (event) => {
      const turn = KEY_TURNS[event.key];
      if (!turn) return;
      event.preventDefault();
      this.#turn(...turn);
    };
  }

  #turn(across: number, down: number): void {
    this.#yaw -= across / 200;
    this.#pitch = Math.min(1.5, Math.max(-0.2, this.#pitch + down / 200));
    this.stage.redraw();
  }

  #paint(): void {
    const { stage, room } = this;
    const { width, height } = room.walls.find(({ size }) => size)?.size ?? DESK_MONITOR;
    const places = [
      ...room.devices.map(({ placement }) => placement?.position),
      ...[...this.poses.values()].map(({ position }) => position),
    ];
    const depth = (this.#depth = Math.max(
      this.#depth,
      width,
      ...places.map((place) => Math.ceil(2 * Math.hypot(...vectorOf(place))) / 2),
    ));
    const at = ([x, y, fromWall]: Vector): Point => {
      const z = fromWall - 0.45 * depth;
      const towards = x * Math.sin(this.#yaw) + z * Math.cos(this.#yaw);
      const distance = 2.2 * depth - towards * Math.cos(this.#pitch) - y * Math.sin(this.#pitch);
      const scale = (1.65 * stage.height) / Math.max(distance, 0.1);
      return [
        stage.width / 2 + scale * (x * Math.cos(this.#yaw) - z * Math.sin(this.#yaw)),
        0.45 * stage.height - scale * (y * Math.cos(this.#pitch) - towards * Math.sin(this.#pitch)),
      ];
    };
    const floor = -height / 2;
    for (let i = 0; i <= 8; i++) {
      const [x, z] = [width * (i / 8 - 0.5), (depth * i) / 8];
      stage.line([at([x, floor, 0]), at([x, floor, depth])], GRID);
      stage.line([at([-width / 2, floor, z]), at([width / 2, floor, z])], GRID);
    }
    stage.line(
      CORNERS.map(([x, y]) => at([(x * width) / 2, (y * height) / 2, 0])),
      MUTED,
      1.5,
      `${MUTED}33`,
    );
    for (const { id, placement } of room.devices)
      if (placement) this.#paintCamera(id, placement, depth / 12, at);
    for (const { id, leds } of headsInRoom(room)) {
      const pose = this.poses.get(id);
      if (!pose?.positionValid || !pose.orientation || pose.recentered) continue;
      const [origin, turn, colour] = [
        vectorOf(pose.position),
        pose.orientation,
        pose.positionTracked ? GOOD : MUTED,
      ];
      const placed = (point: Vector): Point => at(add(origin, rotate(turn, point)));
      stage.line([at(origin), at([origin[0], floor, origin[2]])], `${colour}55`);
      stage.line([at(origin), placed([0, 0, -depth / 6])], colour, 2);
      stage.dot(at(origin), 4, colour);
      for (const led of leds) stage.dot(placed(vectorOf(led)), 2.5, INK);
      stage.text(
        pose.positionTracked ? id : `${id}, lost`,
        at(add(origin, [0, 0.12 + depth / 30, 0])),
        colour,
      );
    }
  }

  #paintCamera(
    id: string,
    { position, orientation, fieldOfView }: CameraPlacement,
    length: number,
    at: (point: Vector) => Point,
  ): void {
    if (!orientation) return;
    const origin = vectorOf(position);
    const half = length * Math.tan(((fieldOfView || 60) * Math.PI) / 360);
    const corners = CORNERS.map(([x, y]) =>
      at(add(origin, rotate(orientation, [x * half, 0.75 * y * half, -length]))),
    );
    this.stage.line(corners, colourOf(2), 1, `${colourOf(2)}22`);
    for (const corner of corners) this.stage.line([at(origin), corner], colourOf(2));
    this.stage.text(id, at(add(origin, [0, length / 2, 0])), colourOf(2));
  }
}

/** The wall, the cameras and the heads. */
export function roomCard({ room, signal }: Visit): HTMLElement {
  const [view, problem] = [new RoomView(room), new Problem()];
  const absent = h("p", { class: "caption" });
  room.addEventListener("change", () => view.stage.redraw(), { signal });
  follow(
    rpc.streamPoses,
    { sources: headsInRoom(room).map(({ id }) => id), latestOnly: true },
    ({ poses }) => {
      for (const pose of poses) view.poses.set(pose.header?.source ?? "", pose);
      const notes = [...view.poses]
        .filter(([, { recentered }]) => recentered)
        .map(([id]) => `${id} is not shown while it is recentred.`);
      setText(absent, notes.join(" "));
      view.stage.redraw();
    },
    signal,
    () => view.poses.clear(),
  ).catch(problem.show);
  return card(
    "Room",
    [h("small", {}, "Drag to turn it")],
    view.stage.element,
    absent,
    problem.element,
  );
}
