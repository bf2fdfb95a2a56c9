// The keyboards of the data entry windows (10.3.5.12 to 10.3.5.19).

import { button, fontSize, text } from "./drawing.js";
import { keysOf } from "./entry.js";
import { node, part } from "./svg.js";
import { icon } from "./symbols.js";

const LETTERS = ["", "", "abc", "def", "ghi", "jkl", "mno", "pqrs", "tuv", "wxyz"];
const place = (key) => [334 + 102 * ((key - 1) % 3), 200 + 50 * Math.floor((key - 1) / 3), 102, 50];

function characterKeys(entry) {
  const digits = LETTERS.map((all, digit) => {
    const letters = entry.field.keyboard === "alphanumeric" ? all : "";
    const small = letters && node("tspan", { "font-size": fontSize(10) }, ` ${letters}`);
    const face = (x, y) => text(x, y, [`${digit}`, small], { height: 16, anchor: "middle" });
    const control = { name: `${digit}`, type: "down", action: () => entry.press(digit + letters) };
    return button(place(digit || 11), control, face);
  });
  const erase = {
    name: "Delete",
    type: "repeat",
    keys: ["Backspace"],
    action: () => entry.erase(),
  };
  const dot = (x, y, fill) => text(x, y, ".", { height: 16, fill, anchor: "middle", bold: true });
  return [
    digits.slice(1),
    button(place(10), erase, "Del"),
    digits[0],
    button(place(12), { name: ".", enabled: false }, dot),
  ];
}

function dedicatedKeys(entry, keys) {
  const pages = keys.length > 12 ? Math.ceil(keys.length / 11) : 1;
  const shown = pages > 1 ? keys.slice(11 * entry.keyPage, 11 * entry.keyPage + 11) : keys;
  const first = entry.field.keyboard === "yes_no" ? 7 : 1;
  const more = { name: "More", action: () => (entry.keyPage = (entry.keyPage + 1) % pages) };
  return [
    shown.map(({ label, fields }, index) => {
      const control = {
        name: label,
        type: "down",
        enabled: Boolean(fields),
        action: () => entry.choose(label),
      };
      return button(place(first + index), control);
    }),
    pages > 1 && button(place(12), more, icon("more")),
  ];
}

export function keyboard(entry) {
  const keys = keysOf(entry.field, entry.window);
  return part("keyboard", keys ? dedicatedKeys(entry, keys) : characterKeys(entry));
}

/** A key of the computer's keyboard. Whether it was taken. */
export function type(entry, character) {
  const keys = keysOf(entry.field, entry.window)?.filter((each) => each.fields);
  if (!keys) {
    const isTaken = (entry.field.keyboard === "alphanumeric" ? /^[0-9a-z]$/i : /^[0-9]$/).test(
      character,
    );
    if (isTaken) entry.press(character);
    return isTaken;
  }
  const step = { ArrowDown: 1, ArrowUp: -1 }[character];
  if (!step || !keys.length) return false;
  const now = keys.findIndex((each) => each.label === entry.shownIn(entry.field));
  entry.choose(keys.at((now + step) % keys.length).label);
  return true;
}
