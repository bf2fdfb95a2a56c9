// Colours, characters, borders and buttons. Lengths are cells of the 640 x 480 grid, and clause
// numbers in this folder are those of ERA_ERTMS_015560 v3.6.0.

import { group, node } from "./svg.js";

// Table 4
export const WHITE = "#ffffff";
export const BLACK = "#000000";
export const GREY = "#c3c3c3";
export const MEDIUM_GREY = "#969696";
export const DARK_GREY = "#555555";
export const BACKGROUND = "#031122";
export const SHADOW = "#081839";
export const YELLOW = "#dfdf00";
export const ORANGE = "#ea9100";
export const RED = "#bf0002";
export const PASP_DARK = "#21314a";
export const PASP_LIGHT = "#294a6b";

export const FONT = 'Helvetica, Arial, "Liberation Sans", sans-serif';
const CAPITAL = 0.72; // of the font's size
const ruler = document.createElement("canvas").getContext("2d");

export const toKmh = (mps) => Math.round(mps * 3600) / 1000;

export const fontSize = (height) => +(height / CAPITAL).toFixed(1);

export const box = ([x, y, width, height], fill, more) =>
  node("rect", { x, y, width, height, fill, ...more });

export const centre = ([x, y, width, height]) => [x + width / 2, y + height / 2];

/** `y` is the middle of the capitals, and `height` theirs (5.1.2.2). */
export function text(x, y, content, { height = 12, fill = GREY, anchor, bold } = {}) {
  const attributes = { x, y: y + height / 2, fill, "font-size": fontSize(height) };
  const style = { "text-anchor": anchor, "font-weight": bold ? "bold" : undefined };
  return node(
    "text",
    { ...attributes, ...style },
    typeof content === "number" ? `${content}` : content,
  );
}

export function lines(x, y, contents, style) {
  const first = y - (contents.length - 1) * 10;
  return contents.map((each, index) => text(x, first + index * 20, each, style));
}

export function widthOf(content, bold = false) {
  ruler.font = `${bold ? "bold " : ""}${fontSize(12)}px ${FONT}`;
  return ruler.measureText(content).width;
}

/** Breaks at spaces, and within a word that is longer than a line. */
export function wrap(content, width, bold = false) {
  const found = [""];
  for (const word of content.trim().split(/\s+/)) {
    const joined = `${found.at(-1)} ${word}`.trimStart();
    if (widthOf(joined, bold) <= width) {
      found[found.length - 1] = joined;
      continue;
    }
    if (found.at(-1)) found.push("");
    for (const letter of word) {
      if (widthOf(found.at(-1) + letter, bold) > width) found.push("");
      found[found.length - 1] += letter;
    }
  }
  return found;
}

function edges([x, y, width, height], inset, topLeft, bottomRight) {
  const [left, top] = [x + inset + 0.5, y + inset + 0.5];
  const [right, bottom] = [x + width - inset - 0.5, y + height - inset - 0.5];
  return [
    node("path", { d: `M${left} ${bottom}V${top}H${right}`, stroke: topLeft, fill: "none" }),
    node("path", { d: `M${left} ${bottom}H${right}V${top}`, stroke: bottomRight, fill: "none" }),
  ];
}

// 5.1.1.1
export const sunken = (area) => edges(area, 0, BLACK, SHADOW);
export const lifted = (area) => [sunken(area), edges(area, 1, SHADOW, BLACK)];
export const litBorder = (area) => edges(area, 0, WHITE, MEDIUM_GREY); // as in figure 120
export const fieldBorder = (area) => edges(area, 0, MEDIUM_GREY, MEDIUM_GREY);

/** 5.1.1.3 */
export function flashingFrame([x, y, width, height]) {
  const outline = { class: "flashing", stroke: YELLOW, "stroke-width": 2, key: "frame" };
  return box([x + 1, y + 1, width - 2, height - 2], "none", outline);
}

/** An area that can be touched. `control` is as in controls.js. */
export function sensitive(area, control, ...content) {
  const isEnabled = control.enabled ?? true;
  const attributes = {
    key: control.name,
    control: { type: "up", ...control, enabled: isEnabled },
    role: "button",
    "aria-label": control.name,
    "aria-disabled": isEnabled ? undefined : "true",
    tabindex: isEnabled ? 0 : undefined,
  };
  return group(attributes, content, box(area, "transparent", { class: "touch", key: "touch" }));
}

/** `face` is its label, or draws it from the centre and the colour. */
export function button(area, control, face = control.name) {
  const fill = (control.enabled ?? true) ? GREY : DARK_GREY;
  const label =
    typeof face === "string"
      ? lines(...centre(area), wrap(face, area[2] - 6), { fill, anchor: "middle" })
      : face(...centre(area), fill);
  return sensitive(area, control, group({ class: "border" }, lifted(area)), label);
}

/** A button that looks like an input field: black on grey. */
export function filledButton(area, control, label, touched = area) {
  const fill = (control.enabled ?? true) ? MEDIUM_GREY : DARK_GREY;
  const face = text(...centre(area), label, { fill: BLACK, anchor: "middle" });
  const border = fill === MEDIUM_GREY ? litBorder(area) : fieldBorder(area);
  return sensitive(touched, control, box(area, fill, { class: "face" }), border, face);
}
