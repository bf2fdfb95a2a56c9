// The driver machine interface of ERA_ERTMS_015560 v3.6.0, in its touch screen form.
//
//   const dmi = new Dmi(element, { onInput, readOnly, muted });
//   dmi.show(display);  // the JSON of etcs.dmi.Display, or null when the EVC is lost

import { Controls } from "./controls.js";
import { leftHalf, rightHalf } from "./default-window.js";
import { BACKGROUND, BLACK, FONT, MEDIUM_GREY, RED, WHITE, box, text } from "./drawing.js";
import { fullEntry, halfEntry, validation } from "./entry-windows.js";
import { Entry } from "./entry.js";
import { type } from "./keyboards.js";
import { dataView, menu } from "./menu-windows.js";
import { Sounds } from "./sounds.js";
import { at, create, node, part, patch } from "./svg.js";
import { symbol } from "./symbols.js";
import { DISPLAY_DEFAULTS, VALIDATED, WINDOWS } from "./windows.js";

const SCREEN = [0, 0, 640, 480];
const KINDS = { menu, view: dataView, entry: halfEntry, full_entry: fullEntry, validation };
const COVER_ALL = ["full_entry", "validation"];

function loadStyle() {
  const href = new URL("dmi.css", import.meta.url).href;
  if ([...document.querySelectorAll("link")].some((link) => link.href === href)) return;
  document.head.append(Object.assign(document.createElement("link"), { rel: "stylesheet", href }));
}

const LOST = node(
  "g",
  { key: "lost", role: "alert" },
  box(SCREEN, BLACK),
  box([6, 6, 628, 468], "none", { stroke: RED, "stroke-width": 12 }),
  symbol("failure", 320, 190, { scale: 3 }),
  text(320, 290, "No connection to the EVC", {
    height: 22,
    fill: WHITE,
    anchor: "middle",
    bold: true,
  }),
);

/** Why the screen is dark, if it is. */
function darkness({ mode, desk_open }) {
  return { NP: "No power", IS: "ETCS isolated" }[mode] ?? (desk_open ? null : "Desk closed");
}

export class Dmi {
  #root = create(node("svg"));
  #sounds = new Sounds();
  #display = null;
  /** What only this DMI knows: the zoom, the scrolling, and an entry that is not sent yet. */
  #view = { range: 4000, conditions: [null, null, null], page: 0, entry: null };
  #onInput;

  /** `readOnly` and `muted` may be set later too, and apply from the next display. */
  constructor(element, { onInput = () => {}, readOnly = false, muted = false } = {}) {
    this.#onInput = onInput;
    this.readOnly = readOnly;
    this.muted = muted;
    loadStyle();
    new Controls(this.#root, {
      isLocked: () => this.readOnly,
      click: () => this.#sounds.play("click"),
      changed: () => this.#draw(),
      type: (key) => Boolean(this.#view.entry) && type(this.#view.entry, key),
    });
    element.append(this.#root);
    this.#draw();
  }

  show(json) {
    const before = this.#display;
    const given = Object.entries(json ?? {}).filter(([, value]) => value !== null);
    const display = (this.#display = json
      ? { ...DISPLAY_DEFAULTS, ...Object.fromEntries(given) }
      : null);
    if (display?.window.name !== before?.window.name) this.#open(display?.window);
    if (this.#view.entry) this.#view.entry.window = display.window;
    this.#sounds.volume = this.muted || !display || darkness(display) ? 0 : display.volume;
    this.#sounds.follow(before, display);
    this.#draw();
  }

  #open(window) {
    const { kind, fields } = WINDOWS[window?.name] ?? {};
    const entered = { entry: fields, full_entry: fields, validation: [VALIDATED] }[kind];
    const acceptedBefore = this.#view.entry?.accepted ?? new Set();
    Object.assign(this.#view, {
      page: 0,
      acceptedBefore,
      entry: entered && new Entry(entered, window),
    });
  }

  /** The control for one of the kernel's buttons, enabled while the kernel offers it. */
  #offer = (button, name, more) => ({
    name,
    enabled: this.#display.window.buttons?.includes(button) ?? false,
    action: (fields) => this.#onInput(fields ? { button, fields } : { button }),
    ...more,
  });

  #picture(display) {
    if (!display) return LOST;
    const reason = darkness(display);
    if (reason)
      return part(
        "dark",
        box(SCREEN, BLACK),
        text(320, 240, reason, { fill: MEDIUM_GREY, anchor: "middle" }),
      );
    const layout = WINDOWS[display.window.name];
    const [view, offer] = [this.#view, this.#offer];
    return at(
      0,
      15,
      !COVER_ALL.includes(layout?.kind) && leftHalf(display, view, offer),
      layout
        ? part(`window-${display.window.name}`, KINDS[layout.kind](layout, view, offer, display))
        : rightHalf(display, view, offer),
    );
  }

  #draw() {
    const [root, display] = [this.#root, this.#display];
    const hadFocus = root.contains(document.activeElement);
    const attributes = {
      class: this.readOnly ? "etcs-dmi read-only" : "etcs-dmi",
      viewBox: SCREEN.join(" "),
      "font-family": FONT,
      role: "group",
      "aria-label": "ETCS driver machine interface",
      tabindex: this.readOnly ? undefined : 0,
      "data-lost": display ? undefined : "true",
      "data-mode": display?.mode,
      "data-window": display ? (display.window.name ?? "default") : undefined,
      "data-monitoring": display?.supervision?.monitoring,
      "data-status": display?.supervision?.status,
      "data-brightness": display?.brightness,
    };
    patch(root, node("svg", attributes, box(SCREEN, BACKGROUND), this.#picture(display)));
    if (hadFocus && !root.contains(document.activeElement)) root.focus({ preventScroll: true });
  }
}
