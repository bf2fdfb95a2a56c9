// Area A, and the release speed in figures (8.2.1.6, 8.2.1.7, 8.2.2).

import { DARK_GREY, GREY, MEDIUM_GREY, WHITE, box, text, toKmh } from "./drawing.js";
import { at, group, part } from "./svg.js";
import { symbol } from "./symbols.js";

const T_DISPTTI_S = 14;
const SCALE_LINES = [185, 152, 105, 79, 59, 45, 32, 22, 13, 6, -1]; // table 12, from 0 m
const SCALE = group(
  { key: "scale" },
  SCALE_LINES.map((y, hundreds) => box(hundreds % 5 ? [16, y, 9, 1] : [12, y, 13, 2], GREY)),
);

function bar(metres) {
  const height =
    metres <= 100 ? 0.335 * metres : 33.5 + 152.5 * Math.log10(Math.min(metres, 1000) / 100);
  return at(0, 84, SCALE, part("target-bar", box([29, 186 - height, 10, height], GREY)));
}

function timeToIndication(seconds) {
  const size = 5 * Math.min(Math.max(10 - Math.floor((10 * seconds) / T_DISPTTI_S), 1), 10);
  const white = box([27 - size / 2, 27 - size / 2, size, size], WHITE);
  return part("time-to-indication", box([2, 2, 50, 50], DARK_GREY), white);
}

/** Tables 11, 13, 14 and 15a. */
export function targetInformation({ mode, toggled_on, supervision = {}, ...display }) {
  const isShown = mode === "FS" || (toggled_on && ["OS", "SR"].includes(mode));
  const ahead = isShown ? supervision.target_distance_m : null;
  const metres = mode === "RV" ? display.reversing_distance_m : ahead;
  const { release_mps, time_to_indication_s } = supervision;
  const releaseStyle = { height: 17, fill: MEDIUM_GREY, anchor: "middle" };
  return part(
    "target",
    metres != null && ["FS", "RV"].includes(mode) && bar(metres),
    metres != null &&
      part(
        "target-distance",
        text(44, 69, Math.min(Math.round(metres / 10) * 10, 99990), { height: 10, anchor: "end" }),
      ),
    isShown && time_to_indication_s != null && timeToIndication(time_to_indication_s),
    (isShown || mode === "LS") &&
      release_mps != null &&
      part("release-speed", text(80, 274, Math.floor(toKmh(release_mps)), releaseStyle)),
    display.lssma_mps != null &&
      part(
        "lssma",
        symbol("lssma", 27, 27),
        text(27, 27, Math.round(toKmh(display.lssma_mps)), { anchor: "middle" }),
      ),
  );
}
