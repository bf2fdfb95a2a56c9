// How buttons answer a finger, a mouse or a key (5.3.2.6).
// A control is {name, type, enabled, action, keys}; its type is up, down, repeat or delay.

import { controlOf } from "./svg.js";

const [DELAY_MS, TOGGLE_MS] = [2000, 250];
const [REPEAT_AFTER_MS, REPEAT_MS, BLINK_MS] = [1500, 300, 100];

export class Controls {
  #root;
  #host;
  /** The one button that is being pressed: {element, by, since, isInside}. */
  #held = null;
  #timer = 0;

  /** `host` has isLocked(), click(), changed() and type(key). */
  constructor(root, host) {
    this.#root = root;
    this.#host = host;
    root.addEventListener("pointerdown", (event) => this.#onPointerDown(event));
    root.addEventListener("pointermove", (event) => this.#onPointerMove(event));
    root.addEventListener("pointerup", (event) => this.#release(event.pointerId));
    root.addEventListener("pointercancel", () => this.#drop());
    root.addEventListener("keydown", (event) => this.#onKeyDown(event));
    root.addEventListener("keyup", (event) => this.#release(event.code));
    root.addEventListener("focusout", () => typeof this.#held?.by === "string" && this.#drop());
    root.addEventListener("contextmenu", (event) => this.#held && event.preventDefault());
    // Assistive technology clicks without a pointer.
    root.addEventListener(
      "click",
      (event) => event.detail || event.pointerType || this.#activate(buttonOf(event)),
    );
  }

  #onPointerDown(event) {
    if (event.button !== 0 || this.#host.isLocked()) return;
    event.preventDefault();
    this.#root.focus({ preventScroll: true, focusVisible: false });
    if (this.#press(buttonOf(event), event.pointerId))
      this.#root.setPointerCapture(event.pointerId);
  }

  #onPointerMove({ pointerId, clientX: x, clientY: y }) {
    const held = this.#held;
    if (held?.by !== pointerId) return;
    const { left, right, top, bottom } = held.element.getBoundingClientRect();
    const isInside = left <= x && x <= right && top <= y && y <= bottom;
    if (isInside === held.isInside) return;
    held.isInside = isInside;
    this.#rest();
    if (isInside && !isDownType(held.element)) this.#hold();
  }

  #onKeyDown(event) {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || this.#host.isLocked()) return;
    const focused = ["Enter", " "].includes(key) ? buttonOf(event) : null;
    if (!focused && this.#host.type(key)) {
      this.#host.changed();
    } else {
      const all = [...this.#root.querySelectorAll("[role=button]")];
      const element = focused ?? all.find((each) => controlOf(each).keys?.includes(key));
      if (!element) return;
      if (typeof this.#held?.by === "string" && this.#held.by !== event.code)
        this.#release(this.#held.by);
      if (!event.repeat) this.#press(element, event.code);
    }
    event.preventDefault();
    event.stopPropagation();
  }

  #press(element, by) {
    if (this.#held || !this.#isUsable(element)) return false;
    this.#held = { element, by, isInside: true };
    this.#host.click();
    if (isDownType(element)) this.#strike(REPEAT_AFTER_MS);
    else this.#hold();
    return true;
  }

  #strike(nextInMs) {
    const { element } = this.#held;
    element.classList.add("pressed");
    setTimeout(() => element.classList.remove("pressed"), BLINK_MS);
    if (controlOf(element).type === "repeat") {
      this.#timer = setTimeout(() => {
        if (!this.#isUsable(element)) return;
        this.#host.click();
        this.#strike(REPEAT_MS);
      }, nextInMs);
    }
    this.#activate(element);
  }

  #hold() {
    const held = this.#held;
    held.since = performance.now();
    held.element.classList.add("pressed");
    if (controlOf(held.element).type !== "delay") return;
    this.#timer = setInterval(() => {
      const elapsed = performance.now() - held.since;
      held.element.classList.toggle(
        "pressed",
        elapsed >= DELAY_MS || Math.round(elapsed / TOGGLE_MS) % 2 === 0,
      );
    }, TOGGLE_MS);
  }

  #release(by) {
    if (this.#held?.by !== by) return;
    const { element, isInside, since } = this.#held;
    this.#drop();
    const isEarly = controlOf(element).type === "delay" && performance.now() - since < DELAY_MS;
    if (isInside && !isEarly && !isDownType(element)) this.#activate(element);
  }

  #rest() {
    clearTimeout(this.#timer);
    this.#held?.element.classList.remove("pressed");
  }

  #drop() {
    this.#rest();
    this.#held = null;
  }

  #isUsable(element) {
    return Boolean(element?.isConnected) && controlOf(element).enabled && !this.#host.isLocked();
  }

  #activate(element) {
    if (!this.#isUsable(element)) return;
    controlOf(element).action();
    this.#host.changed();
  }
}

const buttonOf = (event) => event.target.closest("[role=button]");
const isDownType = (element) => ["down", "repeat"].includes(controlOf(element).type);
