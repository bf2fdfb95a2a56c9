// The default window (chapter 8). Its left half stays in view beside most other windows.

import { dial } from "./dial.js";
import { BLACK, DARK_GREY, GREY, YELLOW } from "./drawing.js";
import {
  box,
  button,
  centre,
  fieldBorder,
  filledButton,
  flashingFrame,
  fontSize,
} from "./drawing.js";
import { lines, sensitive, sunken, text } from "./drawing.js";
import { clock, messages } from "./messages.js";
import { planningArea } from "./planning.js";
import { group, node, part } from "./svg.js";
import {
  conditionSymbol,
  icon,
  levelAnnouncement,
  levelSymbol,
  modeRequest,
  modeSymbol,
  symbol,
} from "./symbols.js";
import { targetInformation } from "./target.js";

// 6.3
const A4 = [0, 275, 54, 25];
const [B3, B4, B5, B6, B7] = [140, 176, 212, 62, 290].map((x) => [x, 256, 36, 36]);
const [C1, C2_TO_C4] = [
  [165, 300, 58, 50],
  [54, 300, 111, 50],
];
const [C5, C6, C7] = [223, 260, 297].map((x) => [x, 300, 37, 50]);
const [C8, C9, E1, ...E2_TO_E4] = [300, 325, 350, 375, 400, 425].map((y) => [0, y, 54, 25]);
const [G11, G12, G13] = [
  [334, 400, 63, 50],
  [397, 400, 120, 50],
  [517, 400, 63, 50],
];

// 8.1.1.4
const borders = (...areas) => group({ key: "borders" }, areas.map(sunken));
const LEFT_BORDERS = borders(
  ...[[0, 0, 54, 54], [0, 54, 54, 221], A4, [54, 0, 280, 300], B3, B4, B5, B6, B7],
  ...[C1, C2_TO_C4, C5, C6, C7, C8, C9, E1, ...E2_TO_E4, [54, 350, 234, 100]],
);
const RIGHT_BORDERS = borders([334, 0, 246, 300], G11, G12, G13);

const TUNNEL_SYMBOLS = ["TC36", "TC37"];
const MENUS = [
  ["main", "Main", "m", ["Main"]],
  ["override_menu", "Override", "o", ["Over-", "ride"]],
  ["data_view", "Data view", "d", ["Data", "view"]],
  ["special", "Special", "s", ["Spec"]],
  ["settings", "Settings", "e"],
];

/** A symbol keeps its area, and a fourth waits for one to be free (8.2.3.5.3). */
function conditions(display, view) {
  const wanted = display.condition_symbols.filter((code) => !TUNNEL_SYMBOLS.includes(code));
  if (display.level_crossing_unprotected) wanted.push("LX01");
  const waiting = wanted.filter((code) => !view.conditions.includes(code));
  view.conditions = view.conditions.map((code) => (wanted.includes(code) ? code : waiting.shift()));
  const areas = [B3, B4, B5];
  return part(
    "conditions",
    view.conditions.map((code, index) => conditionSymbol(code, ...centre(areas[index]))),
  );
}

/** 8.2.3.6 */
function tunnel(display, offer) {
  const code = display.condition_symbols.find((each) => TUNNEL_SYMBOLS.includes(each));
  const toggle = offer("tunnel_stopping_areas", "Tunnel stopping area", { keys: ["u"] });
  const metres = display.tunnel_stopping_distance_m;
  return part(
    "tunnel",
    code
      ? conditionSymbol(code, 72.5, 325)
      : toggle.enabled && symbol("tunnelToggle", ...centre(C2_TO_C4)),
    metres != null && text(155, 325, Math.round(metres), { anchor: "end" }),
    toggle.enabled && sensitive(C2_TO_C4, toggle),
  );
}

/** C1 holds a request for a mode or a level, or else the announcement of a level. */
function request({ acknowledgement: subject = "", announced_level }, acknowledge) {
  const shown = subject.startsWith("level ")
    ? levelAnnouncement(subject.slice("level ".length), ...centre(C1), YELLOW)
    : modeRequest(subject, ...centre(C1));
  if (!shown)
    return part(
      "request",
      announced_level && levelAnnouncement(announced_level, ...centre(C1), GREY),
    );
  const control = { ...acknowledge, type: subject === "SR" ? "delay" : "up" }; // 8.2.3.1.4
  return part("request", shown, sensitive(C1, control, flashingFrame(C1)));
}

function statusSymbols(display) {
  const { mode, level, radio } = display;
  const isNational = level === "NTC" && ["SN", "NL"].includes(mode);
  const status = (isShown, shape, area, name) =>
    isShown && symbol(shape, ...centre(area), { name });
  return part(
    "status",
    modeSymbol(mode, ...centre(B7)),
    level && display.level_valid && !isNational && levelSymbol(level, ...centre(C8)),
    status(display.slippery_rail, "slippery", A4, "Slippery rail"),
    status(display.reversing_permitted, "reversingPermitted", C6, "Reversing permitted"),
    status(display.override_active, "override", C7, "Override active"),
    status(
      display.brake_commanded || display.acknowledgement === "brake",
      "brake",
      C9,
      "Brake intervention",
    ),
    status(radio === "up", "radioUp", E1, "Radio connection up"),
    status(radio === "lost", "radioLost", E1, "Radio connection lost"),
  );
}

export function leftHalf(display, view, offer) {
  const acknowledge = offer("acknowledge", "Acknowledge", { enabled: true, keys: ["a"] });
  const toggle = offer("speed_information", "Speed and distance information", { keys: ["t"] });
  return part(
    "left",
    LEFT_BORDERS,
    display.mode !== "SF" && dial(display), // a failed EVC does not know the speed
    targetInformation(display),
    conditions(display, view),
    statusSymbols(display),
    tunnel(display, offer),
    request(display, acknowledge),
    messages(display, view, acknowledge),
    display.acknowledgement === "brake" &&
      sensitive([0, 300, 54, 75], acknowledge, flashingFrame(C9)),
    toggle.enabled && sensitive([0, 0, 334, 300], toggle),
  );
}

/** 8.2.3.3 */
function trackAheadFree(control) {
  const question = [335, 50, 162, 50];
  return part(
    "track-ahead-free",
    box(question, DARK_GREY),
    symbol("trackAheadFree", ...centre(question)),
    fieldBorder(question),
    filledButton([497, 50, 82, 50], control, "Yes"),
  );
}

/** 8.4.4 */
function geographicalPosition(metres, toggle) {
  if (metres == null)
    return toggle.enabled && sensitive(G12, toggle, symbol("geographical", ...centre(G12)));
  const whole = Math.round(Math.abs(metres));
  const rest = node(
    "tspan",
    { "font-size": fontSize(10) },
    ` ${`${whole % 1000}`.padStart(3, "0")}`,
  );
  const kilometres = `${metres < 0 ? "-" : ""}${Math.floor(whole / 1000)}`;
  const shown = text(...centre(G12), [kilometres, rest], { fill: BLACK, anchor: "middle" });
  return sensitive(G12, toggle, box(G12, GREY), shown);
}

export function rightHalf(display, view, offer) {
  const confirm = offer("track_ahead_free", "Track ahead free", { keys: ["y"] });
  const position = offer("geographical_position", "Geographical position", { keys: ["g"] });
  return part(
    "right",
    RIGHT_BORDERS,
    display.planning && planningArea(display, view),
    confirm.enabled && trackAheadFree(confirm),
    geographicalPosition(display.geographical_position_m, position),
    part("time", text(...centre(G13), clock(display.time_s), { height: 10, anchor: "middle" })),
    MENUS.map(([id, name, key, label], index) => {
      const face = label
        ? (x, y, fill) => lines(x, y, label, { fill, anchor: "middle" })
        : icon("settings");
      return button([580, 50 * index, 60, 50], offer(id, name, { keys: [key] }), face);
    }),
  );
}
