// What is fixed to the line: its speeds and areas, tracks, points, signals and balises.

import { COLOURS, modeColour, ticks } from "./plot.js";

const AXIS = 14;
const LEAST_LANE = 62; // for signals and balises beside the track
const POINTS_COLOURS = { moving: COLOURS.caution, undetected: COLOURS.danger };

/** It adds `laneY` to the view. */
export function paintLine(view, { line, group_names: groupNames }, tracks, state) {
  const { plot } = view;
  const bottom = view.bottom - AXIS;
  const profile = Math.max(Math.min(bottom - tracks.count * LEAST_LANE, bottom * 0.36), 18);
  view.laneY = (lane) => profile + ((lane + 0.6) * (bottom - profile)) / tracks.count;
  const least = ((view.toM - view.fromM) * 80) / plot.width;
  for (const placeM of ticks(view.fromM, view.toM, least)) {
    plot.line([[view.x(placeM), 0], [view.x(placeM), bottom]], COLOURS.grid);
    const text = least > 200 ? `${placeM / 1000} km` : `${placeM} m`;
    view.label(text, view.x(placeM), bottom + 8);
  }
  paintAreas(view, line, profile, bottom);
  paintSpeeds(view, state.speeds ? state : line, line.length_m, profile);
  paintTracks(view, tracks, state);
  const isSeen = ({ at_m: placeM }) => view.x(placeM) > -40 && view.x(placeM) < plot.width + 40;
  const atStop = new Set(state.at_stop);
  for (const signal of line.signals.filter(isSeen)) {
    for (const y of tracks.heights(signal.track, signal.at_m, view)) {
      paintSignal(view, signal, y, atStop.has(signal.id));
    }
  }
  const faulty = new Set(state.faulty_groups);
  line.balise_groups.forEach((group, index) => {
    for (const y of isSeen(group) ? tracks.heights(group.track, group.at_m, view) : []) {
      paintGroup(view, group, groupNames[index], y, faulty.has(index));
    }
  });
  for (const points of tracks.points) paintPoints(view, tracks, points, state.points[points.id]);
}

function paintAreas({ plot, x, label }, line, top, bottom) {
  const holes = line.track_conditions.filter(({ kind }) => kind === "radio_hole");
  for (const area of [...line.areas, ...holes]) {
    const [left, right] = [Math.max(x(area.from_m), 0), Math.min(x(area.to_m), plot.width)];
    if (right <= left) continue;
    plot.box(left, top, right, bottom, modeColour(area.mode), 0.3);
    label(area.mode ?? "radio hole", (left + right) / 2, top + 7);
  }
  const borders = [
    ...line.levels.map((border) => [border.from_m, `Level ${border.level}`]),
    ...line.handovers.map((border) => [border.from_m, `RBC ${border.id}`]),
  ];
  for (const [placeM, name] of borders) {
    plot.line([[x(placeM), top], [x(placeM), bottom]], COLOURS.dim, 1, [3, 3]);
    label(name, x(placeM) + plot.widthOf(name) / 2 + 4, top + 7);
  }
}

function paintSpeeds({ plot, x, label }, { speeds, temporary_speeds: temporary }, lengthM, height) {
  if (!speeds.length) return;
  const steps = speeds.toSorted((a, b) => a.from_m - b.from_m);
  const fastest = Math.max(...steps.map(({ kmh }) => kmh), 5);
  const y = (kmh) => height - 2 - (kmh / fastest) * (height - 15);
  const stretches = steps.map((step, index) => ({
    ...step,
    to_m: steps[index + 1]?.from_m ?? lengthM,
  }));
  const outline = stretches.flatMap(({ from_m: fromM, to_m: endM, kmh }) => [
    [x(fromM), y(kmh)],
    [x(endM), y(kmh)],
  ]);
  plot.shape([[outline[0][0], y(0)], ...outline, [outline.at(-1)[0], y(0)]], COLOURS.rail, 0.18);
  plot.line(outline, COLOURS.rail);
  const name = ({ from_m: fromM, to_m: endM, kmh }, colour) => {
    const [left, right] = [Math.max(x(fromM), 0), Math.min(x(endM), plot.width)];
    const text = right - left > 70 ? `${kmh} km/h` : `${kmh}`;
    if (right > left) label(text, (left + right) / 2, y(kmh) - 7, colour);
  };
  for (const each of temporary) {
    plot.line([each.from_m, each.to_m].map((end) => [x(end), y(each.kmh)]), COLOURS.service, 2);
    name(each, COLOURS.service);
  }
  for (const each of stretches) name(each);
}

function paintTracks(view, tracks, state) {
  const { plot, x } = view;
  const [occupied, locked] = [new Set(state.occupied), new Set(state.locked)];
  for (const section of tracks.sections) {
    if (x(section.to_m) < 0 || x(section.from_m) > plot.width) continue;
    const outline = tracks.outline(section, view);
    const held = locked.has(section.id) ? COLOURS.text : COLOURS.rail;
    if (occupied.has(section.id)) plot.line(outline, "#ff5a5266", 8);
    plot.line(outline, held, 2);
    for (const [at, y] of [outline[0], outline.at(-1)]) {
      plot.line([[at, y - 3], [at, y + 3]], COLOURS.rail);
    }
  }
}

function paintPoints(view, tracks, points, position = "undetected") {
  const [toe, leg] = [tracks.section(points.toe), tracks.section(points.normal)];
  const facing = leg.from_m > toe.from_m ? 1 : -1;
  const [at, y] = tracks.outline(toe, view).at(facing > 0 ? -1 : 0);
  const colour = POINTS_COLOURS[position] ?? COLOURS.dim;
  const text = `${points.id} ${{ normal: "N", reverse: "R" }[position] ?? position}`;
  view.plot.dot(at, y, 3, colour);
  const beside = at - facing * (view.plot.widthOf(text) / 2 - 2);
  if (!view.label(text, beside, y + 11, colour)) view.label(text, beside, y - 11, colour);
}

/** A mast with an arm that points the way of the trains that it faces. */
function paintSignal({ plot, x, label }, signal, y, isAtStop) {
  const [at, way] = [x(signal.at_m), signal.direction === "down" ? -1 : 1];
  const head = y - 17;
  plot.line([[at, y - 2], [at, head], [at + way * 5, head]], COLOURS.dim, 1.5);
  plot.dot(at + way * 9, head, 4.5, isAtStop ? COLOURS.danger : COLOURS.good);
  if (isAtStop) plot.line([[at + way * 6, head], [at + way * 12, head]], COLOURS.panel, 1.5);
  const beside = at + way * (plot.widthOf(signal.id) / 2 + 16);
  if (!label(signal.id, beside, head, COLOURS.text)) label(signal.id, at, head - 11, COLOURS.text);
}

/** A virtual one is hollow. */
function paintGroup({ plot, x, label }, group, name, y, isFaulty) {
  const colour = isFaulty ? COLOURS.danger : group.virtual ? COLOURS.virtual : COLOURS.caution;
  const stepM = group.reversed ? -group.spacing_m : group.spacing_m;
  const count = Math.abs(x(stepM) - x(0)) > 8 ? group.balises : 1;
  for (let index = 0; index < count; index++) {
    const at = x(group.at_m + group.misplaced_m + index * stepM);
    const outline = [[at, y + 6], [at + 4, y + 13], [at - 4, y + 13], [at, y + 6]];
    if (group.virtual) plot.line(outline, colour, 1.2);
    else plot.shape(outline, colour);
  }
  label(name, x(group.at_m + group.misplaced_m), y + 21, isFaulty ? colour : COLOURS.dim);
}
