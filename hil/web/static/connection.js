// The WebSocket. The page asks for one picture at a time, so nothing piles up when it stalls.

import { setting, toast } from "./dom.js";

const LOOKS_EVERY_MS = 50;
const LOST_AFTER_MS = 1000;
const GIVES_UP_AFTER_MS = 10000;
const RETRIES_AFTER_MS = 1000;

export class Connection {
  roundTripMs = null;
  #page;
  #socket;
  #run = null;
  #isOver = false;
  #askedAt = 0;
  #timers = [];

  /** `page` has `look()`, `lost()`, and a method for each type of message that it wants. */
  constructor(page) {
    this.#page = page;
    this.#open();
  }

  send(message) {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
    else toast("The bench is not connected.");
  }

  #open() {
    this.#socket = new WebSocket(`ws://${location.host}/socket`);
    this.#socket.onmessage = ({ data }) => this.#receive(JSON.parse(data));
    this.#socket.onclose = () => this.#close();
  }

  #close() {
    this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
    this.#wait(this.#isOver ? [] : [[() => this.#open(), RETRIES_AFTER_MS]]);
    this.#page.lost();
  }

  #wait(timers) {
    this.#timers.forEach(clearTimeout);
    this.#timers = timers.map(([work, delay]) => setTimeout(work, delay));
  }

  #receive(message) {
    if (message.type === "hello") {
      if (this.#run === null) this.#page.hello(message);
      else if (this.#run !== message.run) return location.reload();
      this.#run = message.run;
      this.#look();
    } else if (message.type === "picture") {
      this.roundTripMs = performance.now() - this.#askedAt;
      this.#isOver = Boolean(message.ending);
      this.#wait([[() => this.#look(), LOOKS_EVERY_MS - this.roundTripMs]]);
      this.#page.picture(message);
    } else if (message.type === "refusal") {
      toast(`Refused: ${message.cause}`);
    } else {
      this.#page[message.type](message);
    }
  }

  #look() {
    if (this.#socket.readyState !== WebSocket.OPEN) return;
    this.#askedAt = performance.now();
    this.send({ type: "look", ...this.#page.look() });
    this.#wait([
      [() => this.#page.lost(), LOST_AFTER_MS],
      [() => this.#close(), GIVES_UP_AFTER_MS],
    ]);
  }
}

/** The train that the address names, or else the first. */
export function chosenTrain(hello) {
  const wanted = setting("train");
  return (hello.trains.find((train) => train.id === wanted) ?? hello.trains[0]).id;
}

export const isReadOnly = (hello, train) =>
  hello.runtime === "record" || hello.mirrored.includes(train);
