// A canvas that stays sharp at any size, and what the plots draw with.

const style = getComputedStyle(document.documentElement);
const NAMES = "panel grid edge text dim accent good caution service danger virtual rail";
export const COLOURS = Object.fromEntries(
  NAMES.split(" ").map((name) => [name, style.getPropertyValue(`--${name}`)]),
);
const MODE_COLOURS = {
  FS: "#1f6b43", LS: "#566b1f", OS: "#235a94", SR: "#80691a", SH: "#5d4391", PS: "#463a63",
  UN: "#6b5436", SN: "#1e6a6a", RV: "#86346a", PT: "#93511a", TR: "#a32c27", SF: "#a32c27",
};

export const modeColour = (mode) => MODE_COLOURS[mode] ?? "#334357";

/** Round values from `low` to `high`, at least `least` apart. */
export function ticks(low, high, least, steps = [1, 2, 5, 10], base = 10) {
  const unit = base ** Math.floor(Math.log(least) / Math.log(base));
  const step = unit * (steps.find((each) => each * unit >= least) ?? base);
  const first = Math.ceil(low / step);
  const length = Math.max(Math.floor(high / step) - first + 1, 0);
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

export class Plot {
  width = 0;
  height = 0;
  #canvas;
  #paint = () => {};
  #isAsked = false;

  constructor(canvas) {
    this.#canvas = canvas;
    this.pen = canvas.getContext("2d");
    new ResizeObserver(([{ contentRect }]) => {
      ({ width: this.width, height: this.height } = contentRect);
      this.draw();
    }).observe(canvas);
  }

  /** At the next frame, so a hidden tab draws nothing. */
  draw(paint = this.#paint) {
    this.#paint = paint;
    if (this.#isAsked) return;
    this.#isAsked = true;
    requestAnimationFrame(() => {
      this.#isAsked = false;
      this.#clear();
      if (this.width && this.height) this.#paint(this);
    });
  }

  #clear() {
    const width = Math.round(this.width * devicePixelRatio);
    const height = Math.round(this.height * devicePixelRatio);
    if (this.#canvas.width !== width || this.#canvas.height !== height) {
      Object.assign(this.#canvas, { width, height });
    }
    this.pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.pen.clearRect(0, 0, this.width, this.height);
    this.pen.font = `11px ${getComputedStyle(document.body).fontFamily}`;
    this.pen.textBaseline = "middle";
    this.pen.lineJoin = "round";
  }

  /** A point that is null leaves a gap. */
  line(points, colour, width = 1, dashes = []) {
    this.#trace(points);
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
    this.pen.setLineDash(dashes);
    this.pen.stroke();
  }

  shape(points, colour, alpha = 1) {
    this.#trace(points);
    this.#fill(colour, alpha);
  }

  box(left, top, right, bottom, colour, alpha = 1) {
    this.shape([[left, top], [right, top], [right, bottom], [left, bottom]], colour, alpha);
  }

  dot(x, y, radius, colour) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.#fill(colour, 1);
  }

  text(text, x, y, colour = COLOURS.dim, textAlign = "center") {
    Object.assign(this.pen, { fillStyle: colour, textAlign });
    this.pen.fillText(text, x, y);
  }

  /** A text that stays legible over whatever is drawn. */
  tag(text, x, y, colour) {
    const half = this.widthOf(text) / 2 + 2;
    this.box(x - half, y - 7, x + half, y + 6, COLOURS.panel, 0.8);
    this.text(text, x, y, colour);
  }

  widthOf(text) {
    return this.pen.measureText(text).width;
  }

  /** A function that writes a centred label, or returns false if it would overlap another. */
  labeller(write = this.text) {
    const taken = [];
    return (text, x, y, colour) => {
      const half = this.widthOf(text) / 2 + 2;
      if (x < 0 || x > this.width) return false;
      const centre = Math.min(Math.max(x, half), this.width - half);
      const overlaps = ([atX, atY, itsHalf]) =>
        Math.abs(atY - y) < 11 && Math.abs(atX - centre) < half + itsHalf;
      if (taken.some(overlaps)) return false;
      taken.push([centre, y, half]);
      write.call(this, text, centre, y, colour);
      return true;
    };
  }

  /** A strip of `[time, mode]` changes. */
  modes(changes, endS, x, top, bottom) {
    changes.forEach(([t, mode], index) => {
      const [left, right] = [x(t), x(changes[index + 1]?.[0] ?? endS)];
      this.box(left, top, Math.max(right, left + 1), bottom, modeColour(mode));
      if (right - left > 22) this.text(mode, (left + right) / 2, (top + bottom + 1) / 2, "#fff");
    });
  }

  #trace(points) {
    this.pen.beginPath();
    points.forEach((point, index) => {
      if (point) this.pen[points[index - 1] ? "lineTo" : "moveTo"](...point);
    });
  }

  #fill(fillStyle, globalAlpha) {
    Object.assign(this.pen, { fillStyle, globalAlpha });
    this.pen.fill();
    this.pen.globalAlpha = 1;
  }
}
