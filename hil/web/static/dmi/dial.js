// Area B: the speed dial, its pointer, the circular speed gauge and the hooks (8.2.1).

import {
  BACKGROUND,
  BLACK,
  DARK_GREY,
  GREY,
  MEDIUM_GREY,
  ORANGE,
  RED,
  WHITE,
  YELLOW,
} from "./drawing.js";
import { text, toKmh } from "./drawing.js";
import { at, group, node, part } from "./svg.js";

const [INNER, OUTER, HOOK] = [128, 137, 117];
const FOOT = -149;
const OVER = { overspeed: ORANGE, warning: ORANGE, intervention: RED };
const faces = new Map();

/** Degrees, clockwise from the top (8.2.1.1.11 to 8.2.1.1.14). */
function angleOf(kmh, range) {
  const shown = Math.min(Math.max(kmh, 0), range);
  if (range !== 400) return -144 + (288 * shown) / range;
  return shown <= 200 ? -144 + 0.96 * shown : 48 + 0.48 * (shown - 200);
}

function point(degrees, radius) {
  const radians = (degrees * Math.PI) / 180;
  return [+(radius * Math.sin(radians)).toFixed(2), +(-radius * Math.cos(radians)).toFixed(2)];
}

function band(from, to, inner, outer, fill) {
  if (to <= from) return null;
  const large = to - from > 180 ? 1 : 0;
  const d =
    `M${point(from, outer)}A${outer} ${outer} 0 ${large} 1 ${point(to, outer)}` +
    `L${point(to, inner)}A${inner} ${inner} 0 ${large} 0 ${point(from, inner)}Z`;
  return node("path", { d, fill });
}

/** Its upper edge is at the angle. */
function hook(name, angle, width, fill) {
  const d = `M0 ${-OUTER}h${-width}V${-HOOK}H0Z`;
  return part(name, node("path", { d, fill, transform: `rotate(${angle})` }));
}

function face(range) {
  const marks = [];
  for (let kmh = 0; kmh <= range; kmh += 10) {
    const angle = angleOf(kmh, range);
    const isLong = kmh % (range === 400 ? 50 : 20) === 0;
    const d = `M${point(angle, 125)}L${point(angle, isLong ? 100 : 110)}`;
    marks.push(node("path", { d, stroke: WHITE }));
    if (!isLong || (range === 400 && kmh > 200 && kmh % 100)) continue;
    // The number's box touches the end of its line.
    const [across, down] = point(angle, 1).map(Math.abs);
    const height = range === 250 ? 13.5 : 16; // three digits must fit between its lines
    const reach = Math.min(
      (`${kmh}`.length * 0.38 * height + 0.5) / across,
      (height / 2 + 1.5) / down,
    );
    const style = { height, fill: WHITE, anchor: "middle", bold: true };
    marks.push(text(...point(angle, 100 - reach), kmh, style));
  }
  return group({ key: "face", "aria-hidden": "true" }, marks);
}

/** Table 8. */
function pointerColour({ mode, speed_mps: speed, supervision }) {
  if (mode === "TR") return RED;
  if (!supervision) return GREY;
  const { monitoring, status, permitted_mps, target_mps, release_mps } = supervision;
  const limit = monitoring === "RSM" ? release_mps : permitted_mps;
  if (OVER[status] && (status !== "intervention" || speed > limit)) return OVER[status];
  if (monitoring === "RSM") return YELLOW;
  if (target_mps == null || speed < target_mps || ["LS", "SH", "RV"].includes(mode)) return GREY;
  return monitoring === "TSM" ? YELLOW : WHITE;
}

function pointer(display) {
  const [fill, kmh] = [pointerColour(display), toKmh(display.speed_mps)];
  const needle = "M-4.5 0V-82L-1.5-90V-105H1.5V-90L4.5-82V0Z";
  const digits = `${Math.round(kmh)}`;
  const places = [...digits].map((_, index) => 14.5 * (index + 2 - digits.length));
  const style = { height: 18, fill: fill === RED ? WHITE : BLACK, anchor: "middle", bold: true };
  const transform = `rotate(${angleOf(kmh, display.dial_kmh)})`;
  return [
    part("pointer", node("path", { d: needle, fill, transform }), node("circle", { r: 25, fill })),
    part(
      "speed",
      [...digits].map((digit, index) => text(places[index], 0, digit, style)),
    ),
  ];
}

/** Table 9. */
function gauge({ monitoring, status, ...speeds }, angle) {
  const [zero, permitted] = [angle(0), angle(speeds.permitted_mps)];
  const hasTarget = speeds.target_mps != null;
  const target = hasTarget ? Math.min(angle(speeds.target_mps), permitted) : permitted;
  const colour = monitoring !== "CSM" ? YELLOW : hasTarget ? WHITE : DARK_GREY;
  const release = angle(speeds.release_mps ?? 0);
  const over = monitoring !== "RSM" && OVER[status];
  return part(
    "gauge",
    part("below-target", band(FOOT, Math.max(target, zero), INNER, OUTER, DARK_GREY)),
    part("above-target", band(target, permitted, INNER, OUTER, colour)),
    over && part("over", band(permitted, angle(speeds.sbi_mps), HOOK, OUTER, over)),
    hook("hook", permitted, 6, colour),
    part(
      "release",
      band(zero, release, INNER + 4, OUTER, MEDIUM_GREY),
      band(Math.max(zero, permitted), release, INNER, OUTER, MEDIUM_GREY),
      band(zero, Math.min(release, permitted), INNER + 3, INNER + 4, BACKGROUND),
    ),
  );
}

/** Table 10. */
function basicHooks({ mode, toggled_on, supervision }, angle) {
  if (mode !== "RV" && !(toggled_on && ["OS", "SR", "SH"].includes(mode))) return null;
  const hasTarget = supervision.target_mps != null && ["OS", "SR"].includes(mode);
  return [
    hasTarget && hook("target-hook", angle(supervision.target_mps), 10, MEDIUM_GREY),
    hook("hook", angle(supervision.permitted_mps), 10, WHITE),
  ];
}

export function dial(display) {
  const { dial_kmh: range, supervision, set_speed_mps } = display;
  const angle = (mps) => angleOf(toKmh(mps), range);
  if (!faces.has(range)) faces.set(range, face(range));
  const [cx, cy] = point(angle(set_speed_mps ?? 0), 111);
  return at(
    194,
    150,
    faces.get(range),
    supervision && (display.mode === "FS" ? gauge(supervision, angle) : basicHooks(display, angle)),
    set_speed_mps != null && part("set-speed", node("circle", { cx, cy, r: 5, fill: WHITE })),
    pointer(display),
  );
}
