// What the sub-level windows share (5.3.1, 5.1.5).

import { BLACK, box, button, text } from "./drawing.js";
import { part } from "./svg.js";
import { icon } from "./symbols.js";

export function title(words, { isFull = false, page = 0, pages = 1 } = {}) {
  const whole = pages > 1 ? `${words} (${page + 1}/${pages})` : words;
  if (isFull)
    return part("title", box([0, 0, 334, 24], BLACK), text(331, 12, whole, { anchor: "end" }));
  return part("title", box([334, 0, 306, 24], BLACK), text(337, 12, whole));
}

export const closeButton = (offer) =>
  button([334, 400, 82, 50], offer("close", "Close", { keys: ["Escape"] }), icon("close"));

export function pageButtons(page, pages, turnTo, enabled = true) {
  const turn = (name, x, to, key) => {
    const control = {
      name,
      enabled: enabled && to >= 0 && to < pages,
      keys: [key],
      action: () => turnTo(to),
    };
    return button([x, 400, 82, 50], control, icon(name.toLowerCase()));
  };
  return (
    pages > 1 && [
      turn("Previous", 416, page - 1, "ArrowLeft"),
      turn("Next", 498, page + 1, "ArrowRight"),
    ]
  );
}

/** Typed data has lines of eight characters, and a line of more than five has two groups. */
export function dataLines(field, value) {
  if (!["numeric", "alphanumeric"].includes(field.keyboard) || /\W/.test(value)) return [value];
  return (value.match(/.{1,8}/g) ?? [""]).map((line) => {
    const half = Math.ceil(line.length / 2);
    return line.length > 5 ? `${line.slice(0, half)} ${line.slice(half)}` : line;
  });
}

/** A label and its data, on either side of `x`. */
export const item = (x, y, label, data, fill, dataFill = fill) => [
  text(x - 5, y, label, { fill, anchor: "end" }),
  text(x + 5, y, data, { fill: dataFill }),
];
