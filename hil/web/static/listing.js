// The messages or the events, the newest first. A message opens to its decoded fields.

import { byId, clock, element, press, write } from "./dom.js";

const LISTINGS = ["messages", "events"];

export class Listing {
  #decode;
  #seek;
  #listing = "messages";
  #key = "";
  #items = new Map();

  /** With `seek`, an event leads to its moment. */
  constructor(decode, seek) {
    this.#decode = decode;
    this.#seek = seek;
    for (const name of LISTINGS) byId(`show-${name}`).onclick = () => this.#choose(name);
    byId("decoded-close").onclick = () => byId("decoded").close();
  }

  wanted() {
    const isAll = this.#listing === "messages" && byId("routine").checked;
    return { listing: isAll ? "all_messages" : this.#listing, listed: this.#key };
  }

  /** Rows that stay are left in place, so that they keep the focus and the scroll position. */
  show({ listing, train }) {
    if (!listing?.key.startsWith(this.wanted().listing)) return;
    this.#key = listing.key;
    const keyOf = (row) => `${this.#listing}/${row.index}/${train}`;
    const rows = new Map(listing.rows.map((row) => [keyOf(row), row]));
    for (const [key, item] of this.#items) {
      if (rows.has(key)) continue;
      item.remove();
      this.#items.delete(key);
    }
    let older = null;
    for (const [key, row] of rows) {
      if (!this.#items.has(key)) {
        this.#items.set(key, byId("rows").insertBefore(this.#item(row), older));
      }
      older = this.#items.get(key);
    }
  }

  showFields({ title, hex, rows }) {
    write(byId("decoded-title"), title);
    write(byId("decoded-hex"), hex);
    byId("decoded-rows").replaceChildren(
      ...rows.map((cells) => {
        const className = cells[0] === "NID_PACKET" ? "packet" : "";
        return element("tr", { className }, ...cells.map((cell) => element("td", {}, cell)));
      }),
    );
    if (!byId("decoded").open) byId("decoded").showModal();
  }

  #choose(listing) {
    this.#listing = listing;
    for (const name of LISTINGS) press(byId(`show-${name}`), name === listing);
    byId("routine").parentElement.hidden = listing !== "messages";
  }

  #item(row) {
    const cells = [clock(row.t), row.kind, row.text].map((text) => element("span", {}, text));
    const item = element("li", {}, ...cells);
    const isMessage = this.#listing === "messages";
    if (isMessage || this.#seek) {
      item.tabIndex = 0;
      item.onclick = () => (isMessage ? this.#decode(row.index) : this.#seek(row.t));
      item.onkeydown = (event) => event.key === "Enter" && item.click();
    }
    return item;
  }
}
