import type { Pose } from "../gen/blinktrack/v1/samples_pb";
import { colourOf, GRID, type Point, secondsOf, Stage } from "../ui/stage";

const SPAN_S = 10;
const ANGLES = [
  ["yaw", colourOf(3)],
  ["pitch", colourOf(1)],
  ["roll", colourOf(4)],
] as const;

/** Yaw, pitch and roll over the last seconds. */
export class AnglePlot {
  readonly stage = new Stage("A plot of yaw, pitch and roll", "plot", (stage) =>
    this.#paint(stage),
  );
  #poses: Pose[] = [];

  add(pose: Pose): void {
    const now = secondsOf(pose.header);
    this.#poses = this.#poses.filter(({ header }) => now - secondsOf(header) < SPAN_S);
    if (pose.orientationValid) this.#poses.push(pose);
    this.stage.redraw();
  }

  #paint(stage: Stage): void {
    const poses = this.#poses;
    const widest = Math.max(
      0,
      ...poses.flatMap(({ yaw, pitch, roll }) => [yaw, pitch, roll].map(Math.abs)),
    );
    const limit = [10, 20, 40, 90].find((each) => each >= widest) ?? 180;
    const now = secondsOf(poses.at(-1)?.header);
    const at = (ago: number, degrees: number): Point => [
      52 + (stage.width - 72) * (1 - ago / SPAN_S),
      36 + (stage.height - 66) * (0.5 - degrees / limit / 2),
    ];
    for (const degrees of [-limit, -limit / 2, 0, limit / 2, limit]) {
      stage.line([at(SPAN_S, degrees), at(0, degrees)], GRID);
      stage.text(`${degrees}°`, [44, at(0, degrees)[1]], undefined, "right");
    }
    for (let ago = 0; ago <= SPAN_S; ago += 2)
      stage.text(ago ? `−${ago} s` : "now", [at(ago, 0)[0], stage.height - 13]);
    ANGLES.forEach(([name, colour], i) => {
      let run: Point[] = [];
      poses.forEach((pose, k) => {
        // An angle that wraps round is not joined across the plot.
        if (Math.abs(pose[name] - (poses[k - 1] ?? pose)[name]) > 180) {
          stage.line(run, colour, 2);
          run = [];
        }
        run.push(at(now - secondsOf(pose.header), pose[name]));
      });
      stage.line(run, colour, 2);
      stage.text(name, [52 + 56 * i, 16], colour, "left");
    });
  }
}
