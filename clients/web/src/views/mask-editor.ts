import { button, h } from "../ui/dom";
import type { Point } from "../ui/stage";
import type { CameraView, Rectangle } from "./camera";

/** Draws masks by dragging on a camera's picture, and lists them for removal. */
export class MaskEditor {
  readonly element = h("div", { class: "masks" });
  #masks: Rectangle[] = [];
  #corner?: Point;

  constructor(
    private readonly view: CameraView,
    private readonly save: (masks: Rectangle[]) => void,
  ) {}

  show(masks: Rectangle[]): void {
    this.#masks = masks;
    this.#preview();
    const remove = (mask: Rectangle): HTMLElement =>
      button(`${mask.join(", ")} ✕`, () => this.save(masks.filter((each) => each !== mask)), {
        class: "quiet",
        "aria-label": `Remove the mask ${mask.join(", ")}`,
      });
    this.element.replaceChildren(
      h("span", { class: "caption" }, "Drag on the picture to mask a reflection."),
      ...masks.map(remove),
    );

    const canvas = this.view.stage.element;
    canvas.classList.add("drawable");
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#corner = this.view.pixelAt(event);
    };
    canvas.onpointermove = (event) => this.#preview(this.#dragged(event));
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      const mask = event.type === "pointerup" ? this.#dragged(event) : undefined;
      this.#corner = undefined;
      this.#preview();
      if (mask && mask[2] > mask[0] && mask[3] > mask[1]) this.save([...this.#masks, mask]);
    };
  }

  #dragged(event: PointerEvent): Rectangle | undefined {
    if (!this.#corner) return undefined;
    const [[x0, y0], [x1, y1]] = [this.#corner, this.view.pixelAt(event)];
    return [Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)];
  }

  #preview(draft?: Rectangle): void {
    this.view.masks = draft ? [...this.#masks, draft] : this.#masks;
    this.view.stage.redraw();
  }
}
