// Over time: the speed under its limits, the modes and brakes, and the position error.

import { byId, clock } from "./dom.js";
import { COLOURS, Plot, ticks } from "./plot.js";

const ASKS_EVERY_MS = 200;
const LEFT = 34;
const AXIS = 14;
const STRIP = 13;
const SPEEDS = [
  ["ebi_kmh", COLOURS.danger, 1],
  ["sbi_kmh", COLOURS.service, 1],
  ["permitted_kmh", COLOURS.text, 1],
  ["true_kmh", COLOURS.accent, 2],
];
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30];

export class Charts {
  #plot = new Plot(byId("chart-plot"));
  #askedAt = -Infinity;
  #spanS = 60;
  #t = 0;

  wanted() {
    if (performance.now() - this.#askedAt < ASKS_EVERY_MS) return {};
    this.#askedAt = performance.now();
    this.#spanS = Number(byId("span").value) || Math.max(this.#t + 1, 60);
    return { chart_s: this.#spanS };
  }

  show({ t, chart }) {
    this.#t = t;
    const spanS = this.#spanS;
    if (chart) this.#plot.draw((plot) => paint(plot, chart, t, spanS));
  }
}

function paint(plot, chart, t, spanS) {
  const from = Math.max(t - spanS, 0);
  const x = (time) => LEFT + (Math.max(time - from, 0) / spanS) * (plot.width - LEFT - 1);
  const bottom = plot.height - AXIS;
  const divide = Math.round(bottom * 0.62);
  const label = plot.labeller();
  for (const time of ticks(from, from + spanS, (spanS * 70) / plot.width, CLOCK_STEPS, 60)) {
    plot.line([[x(time), 0], [x(time), bottom]], COLOURS.grid);
    label(clock(time, 0), x(time), bottom + 9);
  }
  const trace = (values, y) =>
    values.map((value, index) => value !== null && [x(chart.t[index]), y(value)]);

  const fastest = Math.max(40, ...SPEEDS.flatMap(([name]) => chart[name]));
  const [topKmh, floor] = [Math.ceil(fastest / 20 + 0.2) * 20, divide - STRIP - 4];
  const marked = ticks(0, topKmh, (topKmh * 15) / Math.max(floor, 15));
  const speedY = scale(plot, [0, topKmh], 0, floor, marked);
  chart.brakes.forEach(([time, service, emergency], index) => {
    const colour = emergency ? COLOURS.danger : service && COLOURS.service;
    if (colour) plot.box(x(time), 0, x(chart.brakes[index + 1]?.[0] ?? t), speedY(0), colour, 0.16);
  });
  for (const [name, colour, width] of SPEEDS) plot.line(trace(chart[name], speedY), colour, width);
  plot.modes(chart.modes, t, x, divide - STRIP - 1, divide - 1);

  const widest = Math.max(8, ...[...chart.min_safe_m, ...chart.max_safe_m].map(Math.abs));
  const reach = Math.ceil(widest / 10 + 0.1) * 10;
  const errorY = scale(plot, [-reach, reach], divide + 4, bottom, [-reach, 0, reach]);
  const [rear, ahead] = [chart.min_safe_m, chart.max_safe_m].map((each) => trace(each, errorY));
  for (const [first, end] of unbroken(rear)) {
    const outline = [...rear.slice(first, end), ...ahead.slice(first, end).reverse()];
    plot.shape(outline, COLOURS.caution, 0.2);
  }
  plot.line(trace(chart.estimated_m, errorY), COLOURS.caution, 1.5);
  plot.tag("km/h", LEFT + 20, speedY(0) - 10);
  const title = "position error and its interval, m";
  plot.tag(title, LEFT + 6 + plot.widthOf(title) / 2, bottom - 7);
}

/** Draws a vertical axis, and returns its mapping. */
function scale(plot, [low, high], top, bottom, marked) {
  const y = (value) => bottom - ((value - low) / (high - low)) * (bottom - top);
  for (const value of marked) {
    plot.line([[LEFT, y(value)], [plot.width, y(value)]], value ? COLOURS.grid : COLOURS.rail);
    const at = Math.min(Math.max(y(value), top + 5), bottom - 3);
    plot.text(String(value).replace("-", "−"), LEFT - 5, at, COLOURS.dim, "right");
  }
  return y;
}

function* unbroken(points) {
  let first = 0;
  for (let index = 0; index <= points.length; index++) {
    if (points[index]) continue;
    if (index > first) yield [first, index];
    first = index + 1;
  }
}
