// The buttons for faults. A list of targets aims at the next one ahead, until one is chosen.

import { byId, element } from "./dom.js";

export class Faults {
  #act;
  #aiming = new Map(); // the lists that still follow the train, and their rows

  constructor(act) {
    this.#act = act;
  }

  offer(rows) {
    const titles = [...new Set(rows.map((row) => row.title))];
    this.#aiming.clear();
    byId("fault-rows").replaceChildren(
      ...titles.flatMap((title) => [
        element("span", {}, title),
        this.#controls(title, rows.filter((row) => row.title === title)),
      ]),
    );
  }

  show({ state }) {
    if (!state) return;
    const isAhead = ({ at_m: place }) => (place > state.true_m) !== (state.front === "B");
    for (const [list, rows] of this.#aiming) {
      const next = state.front === "B" ? rows.findLastIndex(isAhead) : rows.findIndex(isAhead);
      if (next >= 0 && next !== list.selectedIndex) list.selectedIndex = next;
    }
  }

  #controls(title, rows) {
    const options = rows.map((row) => element("option", {}, row.target));
    const list = element("select", { ariaLabel: `${title}: which` }, ...options);
    list.onfocus = list.onchange = () => this.#aiming.delete(list);
    if (rows[0].at_m !== null) this.#aiming.set(list, rows);
    const buttons = Object.keys(rows[0].buttons).map((label) => {
      const onclick = () => this.#act(rows[list.selectedIndex].buttons[label]);
      return element("button", { onclick, title: label }, label);
    });
    const controls = rows[0].target ? [list, ...buttons] : buttons;
    return element("div", { role: "group", ariaLabel: title }, ...controls);
  }
}
