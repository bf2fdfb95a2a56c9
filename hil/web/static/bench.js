// The bench page: it hands each picture of the chosen train to the panels.

import { Charts } from "./charts.js";
import { chosenTrain, Connection, isReadOnly } from "./connection.js";
import { Desk } from "./desk.js";
import { Dmi } from "./dmi/dmi.js";
import { byId, element, keepSetting, press, setting, write } from "./dom.js";
import { Faults } from "./faults.js";
import { Listing } from "./listing.js";
import { forgetLinks, showLinks, showReadouts } from "./readouts.js";
import { TrackView } from "./track.js";
import { Pace, Player } from "./transport.js";

class Bench {
  #connection = new Connection(this);
  #hello;
  #train;
  #dmi;
  #panels;
  #ending = null;

  hello(hello) {
    const send = (message) => this.#connection.send(message);
    const act = (action) => send({ type: "act", event: { train: this.#train, ...action } });
    const isRecord = hello.runtime === "record";
    const transport = isRecord ? new Player(hello) : new Pace(hello, send);
    const decode = (index) => send({ type: "decode", train: this.#train, index });
    this.#hello = hello;
    this.#panels = {
      transport,
      track: new TrackView(hello),
      charts: new Charts(),
      listing: new Listing(decode, isRecord ? (t) => transport.seek(t) : null),
      ...(isRecord ? {} : { desk: new Desk(act), faults: new Faults(act) }),
    };
    this.#dmi = new Dmi(byId("dmi"), { onInput: (touch) => act({ driver: { touch } }) });

    document.title = `${hello.name} · etcs-hil`;
    document.body.classList.toggle("is-record", isRecord);
    write(byId("name"), hello.name);
    byId("train").append(...hello.trains.map(({ id }) => element("option", { value: id }, id)));
    byId("train-choice").hidden = hello.trains.length === 1;
    byId("train").onchange = () => this.#choose(byId("train").value);
    byId("finish").onclick = () => send({ type: "finish" });
    byId("sound").onclick = () => keepSetting("sound", setting("sound") ? null : "off");
    this.#choose(chosenTrain(hello));
  }

  look() {
    const { transport, charts, listing } = this.#panels;
    return { train: this.#train, ...transport.wanted(), ...charts.wanted(), ...listing.wanted() };
  }

  picture(picture) {
    if (picture.train !== this.#train) return;
    this.#ending = picture.ending;
    for (const panel of Object.values(this.#panels)) panel.show(picture);
    press(byId("sound"), !setting("sound"));
    this.#dmi.muted = Boolean(setting("sound")) || this.#panels.transport.isHalted;
    this.#dmi.show(picture.display);
    showReadouts(picture);
    showLinks(picture, this.#hello, this.#connection.roundTripMs);
    document.body.classList.remove("is-offline");
    write(byId("runtime"), this.#hello.runtime);
    showBanner(...(this.#ending ? endingNews(this.#ending) : [waitingNews(picture)]));
  }

  fields(message) {
    this.#panels.listing.showFields(message);
  }

  faults({ train, rows }) {
    if (train === this.#train) this.#panels.faults.offer(rows);
  }

  lost() {
    this.#dmi?.show(null);
    document.body.classList.add("is-offline");
    forgetLinks();
    write(byId("runtime"), this.#ending ? "ended" : "offline");
    if (!this.#ending) return showBanner("No answer from the bench. Trying again.", "fail");
    const useless = ".for-runs, #pace, #sound, #cab, #train-choice";
    for (const control of document.querySelectorAll(useless)) {
      control.inert = true;
      control.hidden ||= !control.matches("section");
    }
  }

  #choose(train) {
    const hello = this.#hello;
    const token = setting("token");
    this.#train = byId("train").value = train;
    this.#dmi.readOnly = isReadOnly(hello, train);
    byId("mirror").hidden = !hello.mirrored.includes(train);
    if (hello.trains.length > 1) keepSetting("train", train);
    byId("cab").search = new URLSearchParams({ train, ...(token && { token }) });
    if (this.#panels.faults) this.#connection.send({ type: "faults", train });
  }
}

function showBanner(text, kind = "") {
  byId("banner").hidden = !text;
  write(byId("banner"), text, kind);
}

function endingNews({ verdict, cause, folder, is_saved: isSaved }) {
  const saved = isSaved ? " What you did is saved there as replay.yaml." : "";
  const ended = `The run has ended: ${verdict}${cause ? ` (${cause})` : ""}.`;
  return [`${ended} Play it again with “etcs-hil view ${folder}”.${saved}`, verdict];
}

function waitingNews({ awaited = {}, remark = "" }) {
  const waits = Object.entries(awaited).map(([device, why]) => `Waiting for ${device}: ${why}.`);
  return [remark, ...waits].join(" ").trim();
}

new Bench();
