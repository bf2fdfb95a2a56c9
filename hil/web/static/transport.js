// The clock and what moves it: the pace of a run, or the player of a record.

import { byId, clock, element, keepSetting, setting, write } from "./dom.js";
import { Plot } from "./plot.js";

const SPEEDS = [0.25, 0.5, 1, 2, 5, 10, 20, 50];

class Transport {
  isHalted = false; // as last shown
  #offered;

  showClock(t, endS, speed, isPaused) {
    this.isHalted = isPaused;
    write(byId("clock"), `${clock(t)} / ${clock(endS, 0)}`);
    write(byId("pause"), isPaused ? "Play" : "Pause");
    if (speed === this.#offered) return;
    this.#offered = speed;
    const speeds = [...new Set([...SPEEDS, speed])].sort((a, b) => a - b);
    const options = speeds.map((value) => element("option", { value }, `${value}×`));
    byId("speed").replaceChildren(...options);
    byId("speed").value = speed;
  }
}

export class Pace extends Transport {
  constructor(hello, send) {
    super();
    byId("pace").hidden = hello.runtime !== "paced";
    byId("pause").onclick = () => send({ type: "pace", paused: !this.isHalted });
    byId("speed").onchange = ({ target }) => send({ type: "pace", speed: Number(target.value) });
  }

  wanted() {
    return {};
  }

  show({ t, end_s: endS, speed, paused }) {
    this.showClock(t, endS, speed, paused);
  }
}

export class Player extends Transport {
  #endS;
  #modes;
  #t;
  #speed = 1;
  #isPaused;
  #lookedAt = performance.now();
  #overview = new Plot(byId("overview"));

  constructor(hello) {
    super();
    const kept = Number(setting("t"));
    this.#endS = hello.end_s;
    this.#t = Math.min(Math.max(kept || 0, 0), this.#endS);
    this.#isPaused = this.#t > 0;
    byId("pace").hidden = byId("scrubber").hidden = false;
    byId("time").max = Math.ceil(this.#endS * 10) / 10;
    byId("time").oninput = ({ target }) => (this.#t = target.valueAsNumber);
    byId("time").onchange = () => this.#keep();
    byId("speed").onchange = ({ target }) => (this.#speed = Number(target.value));
    byId("pause").onclick = () => {
      this.#isPaused = !this.#isPaused;
      if (this.#t >= this.#endS) this.#t = 0;
      this.#keep();
    };
    this.#modes = hello.modes;
  }

  seek(t) {
    this.#t = t;
    this.#isPaused = true;
    this.#keep();
  }

  wanted() {
    const before = this.#lookedAt;
    this.#lookedAt = performance.now();
    const elapsedS = this.#isPaused ? 0 : Math.min((this.#lookedAt - before) / 1000, 1);
    this.#t = Math.min(this.#t + elapsedS * this.#speed, this.#endS);
    this.#isPaused ||= this.#t >= this.#endS;
    return { t: this.#t };
  }

  show({ t, train }) {
    this.showClock(t, this.#endS, this.#speed, this.#isPaused);
    byId("time").value = this.#t;
    byId("time").ariaValueText = clock(t);
    this.#overview.draw((plot) => {
      const x = (time) => (time / this.#endS) * plot.width;
      plot.modes(this.#modes[train], this.#endS, x, 0, plot.height);
    });
  }

  #keep() {
    keepSetting("t", this.#t.toFixed(1));
  }
}
