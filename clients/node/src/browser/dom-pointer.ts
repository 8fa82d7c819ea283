/// <reference lib="dom" />
/** One pressed pointer in the document, with the events that a browser gives for a real one. */

/** A stroke that stays within this share of the window's width is a click. */
const CLICK_REACH = 0.01;

const active = new Map<number, DomPointer>();
let capturePatched = false;

/** A browser refuses to capture a pointer that it does not know, so these pointers do their own. */
function patchCapture(): void {
  if (capturePatched) return;
  capturePatched = true;
  const patch = (
    name: "setPointerCapture" | "releasePointerCapture" | "hasPointerCapture",
    ours: (pointer: DomPointer, element: Element) => unknown,
  ): void => {
    const native: (this: Element, id: number) => unknown = Reflect.get(Element.prototype, name);
    Reflect.set(Element.prototype, name, function (this: Element, id: number) {
      const pointer = active.get(id);
      return pointer ? ours(pointer, this) : native.call(this, id);
    });
  };
  patch("setPointerCapture", (pointer, element) => void (pointer.capture = element));
  patch("hasPointerCapture", (pointer, element) => pointer.capture === element);
  patch("releasePointerCapture", (pointer, element) => {
    if (pointer.capture === element) pointer.capture = undefined;
  });
}

function elementAt(x: number, y: number): Element {
  let element = document.elementFromPoint(x, y) ?? document.documentElement;
  for (;;) {
    const inner = element.shadowRoot?.elementFromPoint(x, y);
    if (!inner || inner === element) return element;
    element = inner;
  }
}

/** The element and those that it is in, from the innermost. */
function pathOf(element?: Element | null): Element[] {
  if (!element) return [];
  const root = element.getRootNode();
  const host = root instanceof ShadowRoot ? root.host : null;
  return [element, ...pathOf(element.parentElement ?? host)];
}

export class DomPointer {
  /** The element that is to get its events. As with a finger, that starts as the one it pressed. */
  capture?: Element;
  #captured?: Element;
  #over?: Element;
  #pressed = true;
  #isClick = true;
  #mouseEvents = false;
  readonly #id: number;
  readonly #primary = active.size === 0;
  readonly #start: { x: number; y: number; target: Element };
  #x: number;
  #y: number;
  #movement = { movementX: 0, movementY: 0 };

  constructor(id: number, x: number, y: number) {
    patchCapture();
    [this.#id, this.#x, this.#y] = [id, x, y];
    active.set(id, this);
    const target = elementAt(x, y);
    this.#start = { x, y, target };
    this.#enter(target);
    this.capture = target;
    this.#mouseEvents = this.#send(target, "pointerdown", 0) && this.#primary;
    if (this.#mouseEvents && this.#send(target, "mousedown", 0) && target instanceof HTMLElement)
      target.focus({ preventScroll: true });
  }

  move(x: number, y: number): void {
    if (x === this.#x && y === this.#y) return;
    this.#movement = { movementX: x - this.#x, movementY: y - this.#y };
    [this.#x, this.#y] = [x, y];
    this.#isClick &&= Math.hypot(x - this.#start.x, y - this.#start.y) <= CLICK_REACH * innerWidth;
    const target = this.#target();
    this.#send(target, "pointermove");
    if (this.#mouseEvents) this.#send(target, "mousemove", 0);
  }

  /** `cancelled` is for a pen whose stroke may not have ended, and gives no click. */
  lift(cancelled: boolean): void {
    const target = this.#target();
    this.#pressed = false;
    this.#movement = { movementX: 0, movementY: 0 };
    this.#send(target, cancelled ? "pointercancel" : "pointerup", 0);
    if (this.#mouseEvents) this.#send(target, "mouseup", 0);
    if (this.#captured) this.#send(this.#captured, "lostpointercapture");
    if (this.#isClick && !cancelled) this.#send(this.#start.target, "click", 0);
    this.#enter(undefined);
    active.delete(this.#id);
  }

  #target(): Element {
    if (!this.capture?.isConnected) this.capture = undefined;
    const [lost, got] = [this.#captured, this.capture];
    this.#captured = got;
    if (lost && lost !== got) this.#send(lost, "lostpointercapture");
    if (got && lost !== got) this.#send(got, "gotpointercapture");
    const target = got ?? elementAt(this.#x, this.#y);
    this.#enter(target);
    return target;
  }

  #enter(target?: Element): void {
    if (target === this.#over) return;
    const [before, after] = [pathOf(this.#over), pathOf(target)];
    if (this.#over) this.#send(this.#over, "pointerout");
    for (const each of before) if (!after.includes(each)) this.#send(each, "pointerleave");
    this.#over = target;
    if (target) this.#send(target, "pointerover");
    for (const each of after.reverse())
      if (!before.includes(each)) this.#send(each, "pointerenter");
  }

  /** Returns false if the page prevented the event's default. */
  #send(target: Element, type: string, button = -1): boolean {
    const bubbles = type !== "pointerenter" && type !== "pointerleave";
    const init: PointerEventInit = {
      bubbles,
      cancelable: bubbles,
      composed: bubbles,
      view: window,
      detail: type === "click" ? 1 : 0,
      pointerId: this.#id,
      pointerType: "pen",
      isPrimary: this.#primary,
      clientX: this.#x,
      clientY: this.#y,
      screenX: screenX + this.#x,
      screenY: screenY + this.#y,
      ...this.#movement,
      button,
      buttons: this.#pressed ? 1 : 0,
      pressure: this.#pressed ? 0.5 : 0,
    };
    // Drawing programs read a move's points from this list.
    if (type === "pointermove") init.coalescedEvents = [new PointerEvent(type, init)];
    const kind = type.startsWith("mouse") ? MouseEvent : PointerEvent;
    return target.dispatchEvent(new kind(type, init));
  }
}
