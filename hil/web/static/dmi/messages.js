// Area E: text messages (8.2.3.4).

import { WHITE, button, flashingFrame, sensitive, text, wrap } from "./drawing.js";
import { part } from "./svg.js";
import { icon } from "./symbols.js";

const AREA = [54, 350, 234, 100];
const [ROWS, INDENT, WIDTH] = [5, 48, 184];

export function clock(seconds) {
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60];
  return parts.map((each) => `${Math.floor(each)}`.padStart(2, "0")).join(":");
}

function rowsOf({ content, wording, time_s = 0, first_group = true }) {
  const time = clock(time_s).slice(0, 5);
  const rows = wrap(wording || content, WIDTH, first_group);
  return rows.map((row, index) => ({ row, bold: first_group, time: index ? "" : time }));
}

/** One to be acknowledged is shown alone. Otherwise the first group, and the newest, come first. */
function chosen(display) {
  const all = display.texts.map((content, index) => ({ content, ...display.text_details[index] }));
  if (display.acknowledgement === "text") return all.slice(0, 1);
  const group = (each) => (each.first_group === false ? 1 : 0);
  const told = all.filter((each) => !each.to_acknowledge);
  return told.sort((one, other) => group(one) - group(other) || other.id - one.id);
}

export function messages(display, view, acknowledge) {
  const shown = chosen(display);
  const signature = JSON.stringify(shown);
  if (view.texts?.signature !== signature) {
    view.texts = { signature, rows: shown.flatMap(rowsOf), first: 0 };
  }
  const { rows, first } = view.texts;
  const scroll = (name, y, step, enabled) => {
    const control = {
      name: `Scroll ${name}`,
      type: "repeat",
      enabled,
      action: () => (view.texts.first += step),
    };
    return button(
      [288, y, 46, 50],
      { ...control, keys: [step < 0 ? "PageUp" : "PageDown"] },
      icon(name),
    );
  };
  return [
    part(
      "messages",
      rows
        .slice(first, first + ROWS)
        .map(({ row, bold, time }, index) => [
          time && text(AREA[0] + 3, 360 + 20 * index, time, { height: 10, fill: WHITE }),
          text(AREA[0] + INDENT, 360 + 20 * index, row, { fill: WHITE, bold }),
        ]),
    ),
    display.acknowledgement === "text" && sensitive(AREA, acknowledge, flashingFrame(AREA)),
    scroll("up", 350, -1, first > 0),
    scroll("down", 400, 1, first + ROWS < rows.length),
  ];
}
