// The driver's desk. Each control sends a driver's order, and shows what the train has.

import { byId, element, press, write } from "./dom.js";

const SWITCHES = [
  ["Driver", "manual", { "Built-in": false, Manual: true }],
  ["Power", "powered", { Off: false, On: true }],
  ["Cab", "cab", { A: "A", Closed: "none", B: "B" }],
  ["Direction", "direction", { Back: "backward", Neutral: "neutral", Forward: "forward" }],
];
const SENDS_EVERY_MS = 100;
const HAND_RESTS_MS = 1000; // until then the lever stays where the hand has put it

export class Desk {
  #act;
  #buttons = [];
  #lever = byId("lever");
  #movedAt = -Infinity;
  #isSending = false;

  constructor(act) {
    this.#act = act;
    byId("switches").append(...SWITCHES.map((each) => this.#switch(...each)));
    this.#lever.oninput = () => this.#move(this.#lever.valueAsNumber);
    byId("brake").onclick = () => this.#move(-100);
    byId("coast").onclick = () => this.#move(0);
    byId("traction").onclick = () => this.#move(100);
  }

  show({ desk }) {
    const positions = { manual: desk.manual, ...desk.switches };
    for (const [button, key, value] of this.#buttons) press(button, positions[key] === value);
    if (performance.now() - this.#movedAt > HAND_RESTS_MS) this.#place(desk.lever * 100);
  }

  #switch(title, key, positions) {
    const buttons = Object.entries(positions).map(([label, value]) => {
      const onclick = () => this.#act({ driver: { [key]: value } });
      const button = element("button", { onclick }, label);
      this.#buttons.push([button, key, value]);
      return button;
    });
    const group = element("span", { className: "group", role: "group", ariaLabel: title });
    group.append(...buttons);
    return element("div", {}, element("span", {}, title), group);
  }

  #place(percent) {
    const amount = Math.round(Math.abs(percent));
    const text = amount ? `${percent > 0 ? "traction" : "brake"} ${amount} %` : "coasting";
    this.#lever.value = percent;
    this.#lever.ariaValueText = text;
    write(byId("lever-value"), text);
  }

  /** A hand on the lever takes over from the built-in driver. */
  #move(percent) {
    this.#movedAt = performance.now();
    this.#place(percent);
    if (!this.#isSending) this.#send();
  }

  #send() {
    const percent = this.#lever.valueAsNumber;
    const sentAt = performance.now();
    this.#isSending = true;
    this.#act({ driver: { manual: true, lever: percent / 100 } });
    setTimeout(() => {
      this.#isSending = false;
      if (this.#movedAt > sentAt) this.#send();
    }, SENDS_EVERY_MS);
  }
}
