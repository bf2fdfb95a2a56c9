// Area D: the planning information (8.3).

import {
  BLACK,
  DARK_GREY,
  GREY,
  MEDIUM_GREY,
  PASP_DARK,
  PASP_LIGHT,
  WHITE,
  YELLOW,
} from "./drawing.js";
import { box, sensitive, text, toKmh } from "./drawing.js";
import { at, group, part } from "./svg.js";
import { conditionSymbol, symbol } from "./symbols.js";

const [SHORTEST, LONGEST] = [1000, 32000];
const [TOP, BOTTOM] = [15, 284];
const [D5, D7, D7_WIDTH] = [115, 147, 93];
// Tables 16 and 17: each line's share of the range, and its place.
const LINES = [
  [0, 283],
  [1 / 40, 250],
  [2 / 40, 206],
  [3 / 40, 182],
  [4 / 40, 164],
  [1 / 8, 150],
  [1 / 4, 107],
  [1 / 2, 64],
  [1, 21],
];

/** Linear up to the second line, then logarithmic. */
function heightOf(metres, range) {
  const steps = Math.max(metres, 0) / (range / 40);
  return steps <= 1 ? BOTTOM - 33.5 * steps : 250.5 - (228.5 * Math.log(steps)) / Math.log(40);
}

function scale(range) {
  return LINES.map(([share, y], index) => {
    const isWide = [0, 5, 8].includes(index);
    const style = { height: range > 8000 ? 9 : 10, fill: MEDIUM_GREY, anchor: "end" };
    return [
      box([40, y, 200, isWide ? 2 : 1], isWide ? MEDIUM_GREY : DARK_GREY),
      (index === 0 || index > 4) && text(38, y + 1, share * range, style),
    ];
  });
}

/** Each change from the front end that supervises it (SUBSET-026 3.15.10.2). */
function speedChanges(planning, supervision, y) {
  const marked = supervision.indication_distance_m == null ? NaN : supervision.target_at_m;
  return (planning.speeds ?? []).map(({ at_m, speed_mps }, index, all) => {
    const isIncrease = speed_mps > (all[index - 1]?.speed_mps ?? planning.ceiling_mps);
    const safe = isIncrease ? planning.min_safe_m : planning.max_safe_m;
    const isMarked = !isIncrease && Math.abs(at_m - marked) <= 1;
    return {
      speed_mps,
      isIncrease,
      isMarked,
      y: y(at_m - (speed_mps ? safe : planning.estimated_m)),
    };
  });
}

/** 8.3.7 */
function speedProfile(changes, ceiling) {
  const blocks = [];
  let [bottom, quarters, decreases] = [BOTTOM, 4, 0];
  const reach = (y) => {
    const top = Math.max(y, TOP);
    if (top < bottom)
      blocks.push(box([D7, top, (D7_WIDTH * quarters) / 4, bottom - top], PASP_LIGHT));
    bottom = Math.min(top, bottom);
  };
  for (const { speed_mps, isIncrease, y } of changes) {
    decreases = isIncrease ? Infinity : decreases + 1;
    if (speed_mps && decreases > 3) continue;
    reach(y);
    const share = Math.max(Math.floor((4 * toKmh(speed_mps)) / toKmh(ceiling)), 1);
    quarters = speed_mps ? Math.min(share, quarters) : 0;
  }
  if (quarters) reach(TOP);
  return part("speed-profile", blocks);
}

/** 8.3.6 */
function discontinuities(changes) {
  const rank = (change) => (change.isMarked ? 2 : change.isIncrease ? 0 : 1);
  const shown = changes.filter((change) => change.y >= TOP).reverse();
  return part(
    "speed-changes",
    shown
      .sort((one, other) => rank(one) - rank(other))
      .map(({ speed_mps, isIncrease, isMarked, y }) => {
        const color = isMarked ? YELLOW : GREY;
        return at(
          D7,
          y,
          symbol(isIncrease ? "increase" : "decrease", 0, isIncrease ? -10 : 8, { color }),
          text(11, isIncrease ? -5 : 6, Math.round(toKmh(speed_mps)), { height: 10, fill: color }),
        );
      }),
  );
}

/** 8.3.5 */
function gradientProfile({ gradients = [], estimated_m }, y) {
  const tops = gradients.map((each) => Math.max(y(each.until_m - estimated_m), TOP));
  const blocks = gradients.map(({ permille }, index) => {
    const [top, bottom] = [tops[index], tops[index - 1] ?? BOTTOM];
    const height = bottom - top;
    if (height <= 0) return null;
    const [fill, edge, ink] = permille < 0 ? [DARK_GREY, GREY, WHITE] : [GREY, WHITE, BLACK];
    const write = (where, what) =>
      text(D5 + 9, where, what, { height: 10, fill: ink, anchor: "middle" });
    const sign = permille < 0 ? "\u2212" : "+";
    const signs =
      permille === 0 || height < 12 ? [] : height < 24 ? [top + height / 2] : [top + 7, bottom - 7];
    return group(
      {},
      box([D5, top, 18, height], edge),
      box([D5 + 1, top + 1, 17, Math.max(height - 1, 0)], fill),
      box([D5, bottom - 1, 18, 1], BLACK),
      signs.map((where) => write(where, sign)),
      height >= (permille ? 38 : 14) && write(top + height / 2, Math.abs(permille)),
    );
  });
  return part("gradients", blocks);
}

/** 8.3.4. Columns count from the furthest, so that they stay as the nearest are passed. */
function announcements(all, y) {
  const symbols = [...all].reverse().map(({ symbol: code, distance_m }, index) => {
    const bottom = y(distance_m);
    return bottom >= TOP + 5 && conditionSymbol(code, 52.5 + 25 * (index % 3), bottom - 10);
  });
  return part("announcements", symbols);
}

function zoom(view) {
  const step = (name, shape, top, y, factor, enabled, keys) => {
    const control = { name, enabled, keys, action: () => (view.range *= factor) };
    return sensitive(
      [0, top, 40, 30],
      control,
      symbol(shape, 20, y, { color: enabled ? GREY : DARK_GREY }),
    );
  };
  return [
    step("Scale up", "scaleUp", 270, 292.5, 0.5, view.range > SHORTEST, ["+", "="]),
    step("Scale down", "scaleDown", 0, 7.5, 2, view.range < LONGEST, ["-"]),
  ];
}

export function planningArea({ planning, supervision = {} }, view) {
  const y = (metres) => heightOf(metres, view.range);
  const changes = speedChanges(planning, supervision, y);
  const marker = y(supervision.indication_distance_m ?? Infinity);
  const content = at(
    334,
    0,
    box([D7, TOP, D7_WIDTH + 6, 270], PASP_DARK),
    speedProfile(changes, planning.ceiling_mps),
    part("distance-scale", scale(view.range)),
    part("indication-marker", marker >= TOP && box([D7, marker - 2, D7_WIDTH, 2], YELLOW)),
    announcements(planning.announcements ?? [], y),
    gradientProfile(planning, y),
    discontinuities(changes),
    zoom(view),
  );
  return part("planning", content);
}
