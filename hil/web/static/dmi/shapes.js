// The drawings behind the symbols. Each takes its colour from outside, and is 32 x 32 unless told.

import { BACKGROUND, GREY, RED, box, text } from "./drawing.js";
import { node } from "./svg.js";

const INK = "currentColor";
const line = (d, width = 2, stroke = INK) =>
  node("path", { d, stroke, "stroke-width": width, fill: "none", "stroke-linejoin": "round" });
const solid = (d, fill = INK) => node("path", { d, fill, "fill-rule": "evenodd" });
const circle = (x, y, r) =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0Z`;
const word = (x, y, content, height, bold) =>
  text(x, y, content, { height, fill: INK, anchor: "middle", bold });
const squares = (places, size) =>
  solid(places.map(([x, y]) => `M${x} ${y}h${size}v${size}h${-size}Z`).join(""));
const corners = (near, far) => [
  [near, near],
  [far, near],
  [near, far],
  [far, far],
];

const FRAME = line("M2.5 2.5h27v27h-27Z", 1.8);
const CROSS = line("M2 2L30 30M30 2L2 30", 1.6);
const SIGNAL = solid(
  "M13 1h6l3 3v21l-3 2h-2v2h3v2h-8v-2h3v-2h-2l-3-2V4Z" +
    [6.5, 14, 21.5].map((y) => circle(16, y, 3.1)).join(""),
);
const EYE = [
  line("M28 4L2 16L28 28M23 6.5Q27 16 23 25.5"),
  solid("M23.5 7Q15 16 23.5 25Q31 16 23.5 7Z"),
];
const CAB = [line("M18 3h3l8 8v11l-6 7h-4", 2.2), solid(`M20 7l6 6h-6Z${circle(19, 27, 3)}`)];
const PANTOGRAPH_BASE = line("M4 3H28M4 29H28");
const BRAKE_SHOE = [
  line("M16 2V19M3 3L29 30M29 3L3 30M6 22L2 30M26 22L30 30M2 29.5H30", 1.7),
  line("M2 20H30", 3),
];
const NOSE = line("M2 28H21L29 22V18M9 28l3 3h3l3-3");

export const SHAPES = {
  shunting: [
    solid("M12 7h13v8h5v10H2V15h10Z"),
    solid(circle(8, 25.5, 3) + circle(24, 25.5, 3)),
    solid("M4 20l5-4v3h5v2H9v3ZM28 20l-5-4v3h-5v2h5v3Z", BACKGROUND),
    solid("M0 19h2v4H0ZM30 19h2v4h-2Z"),
  ],
  override: [SIGNAL, solid("M2 14h6v3H2ZM23 14h3v-4l6 5.5-6 5.5v-4h-3Z")],
  signal: SIGNAL,
  trip: [box([0, 0, 32, 32], GREY), node("g", { color: RED }, SIGNAL)],
  onSight: EYE,
  staffResponsible: [
    FRAME,
    line(`M3 3L29 29M29 3L3 29M3 16Q16 0 29 16Q16 32 3 16${circle(16, 16, 4.5)}`, 1.5),
  ],
  fullSupervision: [FRAME, line("M3 16Q16 1 29 16Q16 31 3 16Z", 1.8)],
  limitedSupervision: [
    FRAME,
    solid("M3 16Q16 0 29 16Q16 32 3 16ZM14.5 10h3v3h-3ZM14.5 14.5h3v3h-3ZM14.5 19h3v3h-3Z"),
    squares(corners(5, 23.5), 3.5),
  ],
  nonLeading: [
    line("M1 3h3l8 9v10l-7 7M31 3h-3l-8 9v10l7 7"),
    solid(`M3 7l6 6H3ZM29 7l-6 6h6ZM12 18h8v3h-8Z${circle(4, 27, 3)}${circle(28, 27, 3)}`),
  ],
  standBy: [line("M11.5 4.5A12.7 12.7 0 1 0 20.5 4.5"), line("M16 1V14", 3)],
  reversing: [CAB, solid("M1 14l8-6v4h8v4H9v4Z")],
  unfitted: line(
    "M2 29L24 4M14 29L30 4M4 27H17M8 22H20M12 17.5H23M16 13H25M20 9H28M23 5.5H30",
    1.1,
  ),
  failure: [
    box([0, 0, 32, 32], GREY),
    solid("M16 1L31 30H1ZM14.3 10h3.4v12h-3.4ZM14.3 24h3.4v3.4h-3.4Z", RED),
  ],
  national: line("M13 3.5h6l9.5 9.5v6L19 28.5h-6L3.5 19v-6Z", 3),

  // 52 x 21
  brake: [
    box([2, 0, 48, 21], GREY),
    box([7, 0, 38, 21], RED),
    line(circle(26, 10.5, 9.6), 1.8, GREY),
  ],
  slippery: [
    line(`${circle(26, 8.5, 7)}M3 20.3H49M11 16.5H41`, 1.5),
    solid("M7 16.5l6-3v6ZM45 16.5l-6-3v6Z"),
  ],
  radioUp: line("M10 2l5 3v11l-5 3M15 10.5H41M41 2V19", 2.8),
  radioLost: [
    box([0, 0, 52, 21], GREY),
    line("M10 2l5 3v11l-5 3M15 10.5h6M33 10.5h8M41 2V19", 2.8, RED),
  ],

  hourGlass: [
    line("M3 2H17M3 18H17M5 2V5L15 15V18M15 2V5L5 15V18", 1.5),
    solid("M7 6h6l-3 4ZM6 18l4-4 4 4Z"),
  ], // 20
  reversingPermitted: [
    line("M0 4h2l6 7v7l-5 6H0M20 9h5l6 6v4l-5 5h-3"),
    solid("M0 8l5 5H0ZM11 9l7-5v4h4v2.5h-4V14Z"),
  ],
  pantographLowered: [PANTOGRAPH_BASE, line("M7 19H19L9 24L19 28")],
  lowerPantograph: [
    PANTOGRAPH_BASE,
    line("M7 19H19L9 24L19 28"),
    solid("M20.5 7h3v4H27l-5 5-5-5h3.5Z"),
  ],
  raisePantograph: [
    PANTOGRAPH_BASE,
    line("M6 8H21L6 18L20 28"),
    solid("M22.5 23h3v-5H29l-5-5-5 5h3.5Z"),
  ],
  neutralSection: solid("M5 4h4v15H5ZM23 4h4v15h-4ZM5 25h22v4H5Z"),
  neutralSectionEnd: solid("M5 4h4v21h14V4h4v25H5Z"),
  nonStopping: [
    line("M7 2L30 26M30 2L7 26M2 29.5H30", 1.8),
    node("ellipse", {
      cx: 5.5,
      cy: 14,
      rx: 3,
      ry: 5,
      fill: "none",
      stroke: INK,
      "stroke-width": 1.8,
    }),
  ],
  radioHole: [
    line("M3 3L29 29M29 3L3 29M7 13V29M13 8q4 5 0 10M18 5q6 8 0 16M23 3q8 10 0 21", 1.4),
    solid(circle(7, 13, 3.2)),
  ],
  magneticShoe: [BRAKE_SHOE, line("M10 24.5H22")],
  eddyCurrent: [BRAKE_SHOE, line("M11 26q2.5-4 5-1t5-1", 1.6)],
  regenerative: [
    CROSS,
    line(`${circle(16, 16, 9)}M20 12.5A5 5 0 1 0 20.5 18H16`, 1.7),
    line("M7 5A14 14 0 0 0 7 27M25 5A14 14 0 0 1 25 27", 3),
  ],
  airClosed: [NOSE, line("M2 4H19L29 13V18M5 10H16a5 5 0 0 1 0 10H9"), solid("M4 20l6-4.5v9Z")],
  airOpen: [NOSE, line("M2 3H18L24 8M31 10H26L20 17H11M29 18V15"), solid("M6 17l7-5v10Z")],
  noTraction: line("M16 3L29 16L16 29L3 16ZM16 9L23 16L16 23L9 16Z", 1.4),
  horn: solid("M7 12h7v3l13-7v17l-13-7v3H7Z"),
  tunnel: solid(
    "M5 14A11 11 0 0 1 27 14H21.5A5.5 5.5 0 0 0 10.5 14ZM5 23h7v6H5ZM20 23h7v6h-7ZM0 18.5l5-3.5v2.5h8v2H5V22ZM32 18.5l-5-3.5v2.5h-8v2h8V22Z",
  ),
  tunnelToggle: [line("M4 30V15A12 12 0 0 1 28 15V30", 4), word(16, 20, "?", 14, true)],
  levelCrossing: line("M16 3V30M11 30H21M5 4L27 20M27 4L5 20M5 12l5-1M27 12l-5-1", 2.2),
  geographical: [0, 90, 180, 270].map((angle) =>
    node(
      "g",
      { transform: `rotate(${angle} 16 16)` },
      line("M19 2.5A14 14 0 0 1 29.5 13L22 13L19 10Z"),
      solid("M16 13l3 3h-3Z"),
    ),
  ),
  trackAheadFree: [
    line("M0 24L75 41M0 32L42 46"),
    node("g", { transform: "translate(75 0) scale(-.95 .95)" }, EYE),
  ], // 75 x 46
  lssma: [line("M2 2h46v46H2Z", 2.5), squares(corners(7, 37), 6)], // 50

  // 20 x 20
  increase: solid("M0 18h20v2H0ZM8 16h12l-6-10Z"),
  decrease: solid("M0 0h20v2H0ZM8 4h12l-6 10Z"),

  scaleUp: line("M0 6H12M6 0V12"), // 12
  scaleDown: line("M0 6H12"),
  close: line("M5 5L27 27M27 5L5 27", 2.4),
  up: solid("M16 5L27 26H5Z"),
  down: solid("M16 27L27 6H5Z"),
  next: solid("M27 16L6 27V5Z"),
  previous: solid("M5 16L26 27V5Z"),
  more: squares(
    [
      [7, 15],
      [14.5, 15],
      [22, 15],
    ],
    3,
  ),
  brightness: line(
    `${circle(16, 16, 8)}M16 1v5M16 26v5M1 16h5M26 16h5M5.5 5.5L9 9M23 23l3.5 3.5M26.5 5.5L23 9M9 23l-3.5 3.5`,
    1.8,
  ),
  volume: line("M7 11h9l11-8v26l-11-8H7ZM16 11v10M3 5h6M6 2v6M3 28h6", 1.7),
  language: line("M4 4V28M8 6q5-3 10 1t11-1v11q-6 5-11 1t-10-1Z"),
  settings: [
    line("M10 22L22 10", 3.5),
    line("M24 3.2A5 5 0 1 0 29.5 9M8 28.8A5 5 0 1 0 2.5 23", 2.6),
  ],
};

export const voltage = (amount, unit) => [
  word(16, 9, amount, amount.length > 3 ? 10 : 12),
  word(16, 24, unit, 11),
];

/** 52 x 21 */
export function level(name, isAnnounced) {
  if (name === "NTC" && !isAnnounced) return word(26, 10.5, name, 13);
  const arrow = (y, tip) => solid(`M2 ${y - 1.2}H${tip - 7}v-3.3L${tip} ${y}l-7 4.5v-3.3H2Z`);
  if (name === "NTC") return [arrow(10.5, 20), word(37, 10.5, name, 10, true)];
  const dashes = isAnnounced ? [2, 10.5, 19, 27.5, 36, 44.5] : [3, 16, 29, 42];
  const bars = {
    0: line("M3 13.5H49V19.5H3Z", 1.8),
    1: squares(
      dashes.map((x) => [x, isAnnounced ? 14 : 13]),
      isAnnounced ? 5.5 : 7,
    ),
  };
  const bar = bars[name] ?? solid("M2 13H50V20H2Z");
  return [bar, isAnnounced && arrow(5.5, 28), word(isAnnounced ? 44 : 26, 5.5, name, 9, true)];
}
