// Menu and data view windows (10.2, 10.5).

import { GREY, button } from "./drawing.js";
import { proposed } from "./entry.js";
import { group, part } from "./svg.js";
import { icon, symbol } from "./symbols.js";
import { closeButton, dataLines, item, pageButtons, title } from "./window-parts.js";

const WITH_SYMBOLS = ["language", "volume", "brightness"];
// Table 45: the items that begin a topic, and the one that begins the second page.
const TOPICS = ["number", "cant_deficiency_mm", "covers"];
const SECOND_PAGE = "network";
const ROWS = 14;

export function menu(layout, view, offer, { mode, window }) {
  const hidden = mode === "SH" ? "shunting" : "exit_shunting";
  const buttons = layout.buttons.filter((each) => each.button !== hidden);
  return [
    title(layout.title),
    window.waiting &&
      group(
        { class: "waiting", key: "waiting" },
        symbol("hourGlass", 386, 12, { name: "Waiting" }),
      ),
    buttons.map(({ button: id, label, place, is_delayed }) => {
      const area = [334 + 153 * ((place - 1) % 2), 50 * Math.ceil(place / 2), 153, 50];
      const control = offer(id, label, {
        type: is_delayed ? "delay" : "up",
        keys: [`${place % 10}`],
      });
      return button(area, control, WITH_SYMBOLS.includes(id) ? icon(id) : label);
    }),
    closeButton(offer),
  ];
}

function pagesOf(fields, window) {
  const pages = [[]];
  for (const field of fields) {
    if (field.name === SECOND_PAGE) pages.push([]);
    if (TOPICS.includes(field.name)) pages.at(-1).push(["", ""]);
    const value = proposed(field, window);
    const rows = field.name === "covers" ? value.split(" ") : dataLines(field, value);
    rows.forEach((row, index) => {
      if (pages.at(-1).length >= ROWS) pages.push([]);
      pages.at(-1).push([index ? "" : field.label, row]);
    });
  }
  return pages;
}

export function dataView(layout, view, offer, { window }) {
  const pages = pagesOf(layout.fields, window);
  const page = Math.min(view.page, pages.length - 1);
  return [
    title(layout.title, { page, pages: pages.length }),
    part(
      "items",
      pages[page].map(([label, data], index) => item(538, 68 + 24 * index, label, data, GREY)),
    ),
    closeButton(offer),
    pageButtons(page, pages.length, (to) => (view.page = to)),
  ];
}
