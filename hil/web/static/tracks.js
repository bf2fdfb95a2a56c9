// Where the tracks lie in the track view. Each has a lane, and a leg of points bends to its toe.

const MAIN = "main";
const BEND = 26; // pixels along the line, for each lane crossed

export class Tracks {
  #lanes = new Map();
  #sections;
  #bends = new Map(); // of a section: for each end that has one, the section that it bends to

  constructor({ layout, length_m: lengthM }) {
    const sections = layout?.sections ?? [{ id: "", from_m: 0, to_m: lengthM }];
    this.#sections = new Map(sections.map((each) => [each.id, { track: MAIN, ...each }]));
    this.points = layout?.points ?? [];
    for (const points of this.points) {
      const toe = this.#sections.get(points.toe);
      for (const leg of [points.normal, points.reverse].map((id) => this.#sections.get(id))) {
        const end = leg.from_m > toe.from_m ? "from" : "to";
        if (leg.track === toe.track) continue;
        this.#bends.set(leg.id, { ...this.#bends.get(leg.id), [end]: toe });
      }
    }
    for (const { track } of this.sections) {
      if (!this.#lanes.has(track) && !this.#isCrossover(track)) this.#lanes.set(track, this.count);
    }
  }

  get count() {
    return this.#lanes.size;
  }

  get sections() {
    return [...this.#sections.values()];
  }

  section(id) {
    return this.#sections.get(id);
  }

  /** The heights of all that a track's or a section's name stands for at that place. */
  heights(name, placeM, view) {
    const found = this.sections
      .filter((each) => each.from_m <= placeM && placeM <= each.to_m)
      .filter((each) => !name || [each.track, each.id].includes(name));
    const heights = found.map((each) => heightOn(this.outline(each, view), view.x(placeM)));
    return found.length ? [...new Set(heights)] : [view.laneY(0)];
  }

  outline(section, { x, laneY }) {
    const { from, to } = this.#bends.get(section.id) ?? {};
    const [left, right] = [x(section.from_m), x(section.to_m)];
    const y = ({ track }) => laneY(this.#lanes.get(track) ?? 0);
    if (!this.#lanes.has(section.track)) return [[left, y(from)], [right, y(to)]];
    const bend = Math.min(BEND, (right - left) / (from && to ? 2 : 1));
    return [
      ...(from ? [[left, y(from)], [left + bend, y(section)]] : [[left, y(section)]]),
      ...(to ? [[right - bend, y(section)], [right, y(to)]] : [[right, y(section)]]),
    ];
  }

  /** A function that gives the points between two places, over these sections. */
  way(ids, view) {
    const sections = ids?.map((id) => this.#sections.get(id)) ?? this.sections.slice(0, 1);
    const outline = sections.flatMap((section) => this.outline(section, view));
    return (...placesM) => {
      const [left, right] = placesM.map(view.x).sort((a, b) => a - b);
      const between = outline.filter(([at]) => left < at && at < right);
      return [[left, heightOn(outline, left)], ...between, [right, heightOn(outline, right)]];
    };
  }

  /** One section from one track to another needs no lane. */
  #isCrossover(track) {
    const [only, ...more] = this.sections.filter((section) => section.track === track);
    const { from, to } = this.#bends.get(only.id) ?? {};
    return !more.length && from && to && from.track !== to.track;
  }
}

function heightOn(outline, x) {
  const after = outline.findIndex(([at]) => at >= x);
  if (after <= 0) return outline.at(after)[1];
  const [[x0, y0], [x1, y1]] = [outline[after - 1], outline[after]];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}
