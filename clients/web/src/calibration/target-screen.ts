import { type CalibrateResponse, Steer } from "../gen/blinktrack/v1/calibration_service_pb";
import { button, h, sentence, setText } from "../ui/dom";
import { GOOD, GRID, INK, MUTED, Stage } from "../ui/stage";
import type { Session } from "./session";

/** Fills the wall, and shows one target at a time. It is dim, so that the cameras see only the pen. */
export class TargetScreen {
  readonly element: HTMLDialogElement;
  readonly #stage = new Stage("The target to hold the pen on", "targets", (stage) =>
    this.#paint(stage),
  );
  readonly #step = h("strong", { role: "status" });
  readonly #problem = h("p", { class: "reason" });
  readonly #panel: HTMLElement;
  readonly #frame: HTMLElement;
  #state?: CalibrateResponse;
  #entering?: Promise<void>;

  constructor(session: Session) {
    const skip = (): unknown => session.steer(Steer.SKIP);
    const back = (): unknown => session.steer(Steer.REDO);
    this.#panel = h(
      "div",
      { class: "guide" },
      this.#step,
      h("p", {}, "Hold one pen still on the target until its ring fills."),
      this.#problem,
      h(
        "div",
        {},
        button("Back", back),
        button("Skip", skip),
        button("Cancel", () => session.cancel()),
      ),
    );
    this.#frame = h("div", {}, this.#stage.element, this.#panel);
    this.element = h(
      "dialog",
      { class: "screen", "aria-label": "Calibration targets" },
      this.#frame,
    );
    this.element.oncancel = () => session.cancel();
    this.element.onkeydown = ({ key }) =>
      key === "ArrowRight" ? skip() : key === "ArrowLeft" ? back() : undefined;
    // Targets that are drawn anywhere else would be measured in the wrong places.
    this.#frame.onfullscreenchange = () => {
      if (this.element.open && !document.fullscreenElement) session.cancel();
    };
  }

  /** Only a click or a key may ask for the whole screen. */
  open(): void {
    if (!this.element.open) this.element.showModal();
    this.#entering = this.#frame.requestFullscreen?.().catch(() => undefined);
  }

  /** The rest of the page takes no focus until this is done. */
  async close(): Promise<void> {
    this.element.close();
    await this.#entering;
    if (document.fullscreenElement && !this.element.open)
      await document.exitFullscreen().catch(() => undefined);
  }

  show(state: CalibrateResponse): void {
    this.#state = state;
    if (!this.element.open) this.open();
    setText(this.#step, `Target ${state.step} of ${state.steps}`);
    setText(this.#problem, sentence(state.problem));
    this.#stage.redraw();
  }

  #paint(stage: Stage): void {
    if (this.#state?.details.case !== "wall") return;
    const { details, step, hold } = this.#state;
    details.value.targets.forEach(({ place, measured }, i) => {
      const [x, y] = stage.at(place?.x ?? 0, place?.y ?? 0);
      if (i !== step - 1) return stage.dot([x, y], 3, measured ? `${GOOD}88` : GRID);
      const radius = Math.max(14, 0.033 * Math.min(stage.width, stage.height));
      stage.ring([x, y], radius, MUTED, 2);
      stage.ring([x, y], radius, GOOD, radius / 4, hold);
      stage.line(
        [
          [x - radius / 2, y],
          [x + radius / 2, y],
        ],
        INK,
        1.5,
      );
      stage.line(
        [
          [x, y - radius / 2],
          [x, y + radius / 2],
        ],
        INK,
        1.5,
      );
      this.#panel.classList.toggle("high", y > stage.height / 2);
    });
  }
}
