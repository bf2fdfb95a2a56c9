// Data entry and validation windows (10.3, 10.4).

import { BLACK, DARK_GREY, GREY, MEDIUM_GREY, RED, WHITE } from "./drawing.js";
import {
  box,
  button,
  fieldBorder,
  filledButton,
  lines,
  litBorder,
  sensitive,
  text,
  widthOf,
  wrap,
} from "./drawing.js";
import { FIELDS_ON_A_PAGE, keysOf, proposed } from "./entry.js";
import { keyboard } from "./keyboards.js";
import { part } from "./svg.js";
import { icon } from "./symbols.js";
import { closeButton, dataLines, item, pageButtons, title } from "./window-parts.js";

/** The selected field's data area is the Enter button (10.3.1.22). */
function dataArea(area, entry, field, onAccepted) {
  const [x, y, width] = area;
  const value = entry.shownIn(field);
  const rows = dataLines(field, value);
  if (field !== entry.field) {
    const fill = entry.accepted.has(field.name) ? WHITE : GREY;
    return [box(area, DARK_GREY), lines(x + 10, y + 25, rows, { fill })];
  }
  const enabled = Boolean(value) && !entry.isOutOfRange;
  const control = {
    name: "Enter",
    enabled,
    keys: ["Enter"],
    action: () => entry.accept() && onAccepted?.(),
  };
  const cursorX = Math.min(x + 11 + widthOf(rows.at(-1)), x + width - 10);
  const cursor = box([cursorX, y + 23 + 10 * rows.length, 9, 1.5], BLACK, { class: "flashing" });
  return sensitive(
    area,
    control,
    box(area, MEDIUM_GREY, { class: "face" }),
    litBorder(area),
    lines(x + 10, y + 25, rows, { fill: BLACK }),
    !keysOf(field, entry.window) && cursor,
  );
}

function inputField(entry, field, index) {
  const y = 50 * (index % FIELDS_ON_A_PAGE);
  const whole = [334, y, 306, 50];
  const control = {
    name: field.label,
    enabled: !entry.isOutOfRange,
    action: () => entry.select(index),
  };
  return part(
    field.name,
    box(whole, DARK_GREY),
    text(528, y + 25, field.label, { anchor: "end" }),
    dataArea([538, y, 102, 50], entry, field),
    fieldBorder(field === entry.field ? [334, y, 204, 50] : whole),
    field !== entry.field && sensitive(whole, control),
  );
}

/** 10.3.3 */
function echoes(fields, valueOf, accepted, refused) {
  const texts = fields.map((field, index) => {
    const fill = accepted.has(field.name) ? WHITE : GREY;
    const data = field === refused ? "++++" : dataLines(field, valueOf(field)).join(" ");
    return item(204, 118 + 24 * index, field.label, data, fill, field === refused ? RED : fill);
  });
  return part("echoes", texts);
}

/** Why the kernel has refused the entry. */
const refusal = (x, y, { error }) =>
  error &&
  part(
    "refusal",
    lines(x, y, wrap(error.replace(/^\w+: e/, "E"), 290).slice(0, 3), {
      fill: RED,
      anchor: "middle",
    }),
  );

export function halfEntry(layout, { entry }, offer) {
  const send = () => offer("enter").action(entry.entered);
  const number = offer("train_running_number", "Train running number");
  const settings = offer("settings", "Settings");
  return [
    title(layout.title),
    dataArea([334, 50, 306, 50], entry, entry.field, send),
    refusal(487, 150, entry.window),
    keyboard(entry),
    closeButton(offer),
    number.enabled &&
      button([476, 400, 82, 50], number, (x, y) =>
        text(x, y, "TRN", { height: 10, anchor: "middle" }),
      ),
    settings.enabled && button([558, 400, 82, 50], settings, icon("settings")),
  ];
}

export function fullEntry(layout, { entry }, offer) {
  const { fields, page } = entry;
  const pages = Math.ceil(fields.length / FIELDS_ON_A_PAGE);
  const send = () => offer("enter").action(entry.entered);
  const complete = { name: "Yes", enabled: entry.isComplete, keys: ["y"], action: send };
  return [
    title(layout.title, { isFull: true, page, pages }),
    fields.map(
      (field, index) =>
        Math.floor(index / FIELDS_ON_A_PAGE) === page && inputField(entry, field, index),
    ),
    layout.echoes &&
      echoes(
        fields,
        (field) => entry.valueOf(field),
        entry.accepted,
        entry.isOutOfRange && entry.field,
      ),
    refusal(167, 315, entry.window),
    keyboard(entry),
    text(167, 375, `${layout.title} entry complete?`, { anchor: "middle" }),
    part("complete", filledButton([0, 400, 334, 50], complete, "Yes", [0, 350, 334, 100])),
    closeButton(offer),
    pageButtons(page, pages, (to) => entry.select(to * FIELDS_ON_A_PAGE), !entry.isOutOfRange),
  ];
}

export function validation(layout, { entry, acceptedBefore }, offer) {
  return [
    title(layout.title, { isFull: true }),
    echoes(layout.fields, (field) => proposed(field, entry.window), acceptedBefore),
    dataArea([334, 0, 306, 50], entry, entry.field, () => offer("enter").action(entry.entered)),
    keyboard(entry),
    closeButton(offer),
  ];
}
