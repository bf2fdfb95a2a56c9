// The symbols of chapter 13: a shape, its colour and its size.

import { GREY, YELLOW } from "./drawing.js";
import { SHAPES, level, voltage } from "./shapes.js";
import { group } from "./svg.js";

const WIDE = [52, 21];
const SIZES = {
  ...{ brake: WIDE, slippery: WIDE, radioUp: WIDE, radioLost: WIDE },
  ...{ hourGlass: [20, 20], increase: [20, 20], decrease: [20, 20] },
  ...{ scaleUp: [12, 12], scaleDown: [12, 12], trackAheadFree: [75, 46], lssma: [50, 50] },
};
const MODES = {
  ...{ SH: "shunting", TR: "trip", PT: "signal", OS: "onSight", SR: "staffResponsible" },
  ...{ FS: "fullSupervision", NL: "nonLeading", SB: "standBy", RV: "reversing", UN: "unfitted" },
  ...{ SF: "failure", SN: "national", LS: "limitedSupervision" },
};

// The shape, then its numbers as TC grey, TC yellow, PL grey and PL yellow (tables 62 and 63).
const CONDITIONS = [
  ["Pantograph lowered", SHAPES.pantographLowered, 1],
  ["Lower pantograph", SHAPES.lowerPantograph, 2, 3, 1, 2],
  ["Raise pantograph", SHAPES.raisePantograph, 4, 5, 3, 4],
  ["Neutral section", SHAPES.neutralSection, 6, 7, 5, 6],
  ["End of neutral section", SHAPES.neutralSectionEnd, 8, 9, 7, 8],
  ["Non stopping area", SHAPES.nonStopping, 10, 11, 0, 9],
  ["Radio hole", SHAPES.radioHole, 12, 0, 10],
  ["No magnetic shoe brake", SHAPES.magneticShoe, 13, 14, 11, 12],
  ["No eddy current brake", SHAPES.eddyCurrent, 15, 16, 13, 14],
  ["No regenerative brake", SHAPES.regenerative, 17, 18, 15, 16],
  ["Close air intake", SHAPES.airClosed, 19, 21, 17, 19],
  ["Open air intake", SHAPES.airOpen, 20, 22, 18, 20],
  ["No traction system", SHAPES.noTraction, 23, 24, 25, 26],
  ["AC 25 kV", voltage("25", "kV"), 25, 26, 27, 28],
  ["AC 15 kV", voltage("15", "kV"), 27, 28, 29, 30],
  ["DC 3 kV", voltage("3000", "V"), 29, 30, 31, 32],
  ["DC 1.5 kV", voltage("1500", "V"), 31, 32, 33, 34],
  ["DC 600/750 V", voltage("750", "V"), 33, 34, 35, 36],
  ["Sound horn", SHAPES.horn, 0, 35, 0, 24],
  ["Tunnel stopping area", SHAPES.tunnel, 36, 37],
  ["Level crossing not protected", SHAPES.levelCrossing],
];
const NUMBERED = new Map([["LX01", [...CONDITIONS.at(-1), GREY, 1]]]);
for (const [name, shape, ...numbers] of CONDITIONS) {
  numbers.forEach((number, index) => {
    const [table, scale] = index < 2 ? ["TC", 1] : ["PL", 20 / 32];
    const code = table + `${number}`.padStart(2, "0");
    if (number) NUMBERED.set(code, [name, shape, index % 2 ? YELLOW : GREY, scale]);
  });
}

function centred(shape, [width, height], x, y, color, name, scale = 1) {
  const transform = `translate(${x} ${y}) scale(${scale}) translate(${-width / 2} ${-height / 2})`;
  return group({ transform, color, role: name && "img", "aria-label": name }, shape);
}

export function symbol(shape, x, y, { color = GREY, name, scale } = {}) {
  return centred(SHAPES[shape], SIZES[shape] ?? [32, 32], x, y, color, name, scale);
}

/** As the face of a button. */
export const icon = (shape) => (x, y, color) => symbol(shape, x, y, { color });

export const modeSymbol = (mode, x, y) =>
  MODES[mode] && symbol(MODES[mode], x, y, { name: `Mode ${mode}` });

export function modeRequest(mode, x, y) {
  const style = { color: YELLOW, name: `Request for ${mode}`, scale: mode === "SR" ? 46 / 32 : 1 };
  return MODES[mode] && symbol(mode === "TR" ? "signal" : MODES[mode], x, y, style);
}

export const levelSymbol = (name, x, y) =>
  centred(level(name), WIDE, x, y, GREY, `In level ${name}`);

export const levelAnnouncement = (name, x, y, color) =>
  centred(level(name, true), WIDE, x, y, color, `Level ${name} announced`);

/** By a number such as TC03, PL02 or LX01. */
export function conditionSymbol(code, x, y) {
  if (!NUMBERED.has(code)) return null;
  const [name, shape, color, scale] = NUMBERED.get(code);
  return centred(shape, [32, 32], x, y, color, name, scale);
}
