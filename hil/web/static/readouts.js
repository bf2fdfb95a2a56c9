// The figures of the chosen train, and the health of the links.

import { byId, clock, element, write } from "./dom.js";

const UNKNOWN = ["–", "dim"];
const RADIO = { up: ["up", "good"], lost: ["lost", "danger"], none: ["no call", "dim"] };
const COUNTED = ["rejected", "lost", "stale", "dropped"];

const metres = (value) => `${Math.round(value)} m`;
const signed = (value) => `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(0)}`;

const READOUTS = {
  Mode: ({ state }) => [state.level === null ? state.mode : `${state.mode} · L ${state.level}`],
  "True speed": ({ state }) => [`${state.true_kmh.toFixed(1)} km/h`],
  "Front end": ({ state }) => [metres(state.true_m)],
  Interval({ state }) {
    if (state.estimated_m === null) return UNKNOWN;
    const [low, high] = [state.min_safe_m, state.max_safe_m].map((end) => end - state.true_m);
    const text = `${signed(Math.min(low, high))} to ${signed(Math.max(low, high))} m`;
    return [text, low * high > 0 ? "danger" : ""];
  },
  EOA: ({ state }) => (state.eoa_m === undefined ? UNKNOWN : [metres(state.eoa_m)]),
  "ETCS brake"({ brake }) {
    if (brake?.emergency) return [`EB: ${brake.reason}`, "danger"];
    return brake?.service ? [`SB: ${brake.reason}`, "service"] : ["released", "dim"];
  },
};

const values = Object.keys(READOUTS).map((name) => {
  const value = element("dd", { ariaLabel: name });
  byId("readouts").append(element("div", {}, element("dt", {}, name), value));
  return value;
});

export function showReadouts(picture) {
  Object.values(READOUTS).forEach((read, index) => {
    const [text, kind = ""] = picture.state ? read(picture) : UNKNOWN;
    write(values[index], text, kind);
    values[index].title = text;
  });
}

export function showLinks(picture, hello, roundTripMs) {
  const { display, health } = picture;
  const isRecord = hello.runtime === "record";
  const page = isRecord ? "" : `round trip of this page ${roundTripMs.toFixed(0)} ms`;
  const rows = [
    ...health.links.map(deviceRow),
    ["EVC", display ? ["heard", "good"] : ["silent", "danger"], page],
    ["Radio", RADIO[display?.radio ?? "none"], radioTraffic(picture)],
  ];
  if (health.overrun) {
    const { node, late_ms: late, t } = health.overrun;
    const last = `the last at ${clock(t, 0)}: ${node} was ${late.toFixed(0)} ms late`;
    rows.push(["Host", ["overran", "caution"], `${health.overruns} noted; ${last}`]);
  }
  const body = byId("link-rows");
  while (body.rows.length > rows.length) body.deleteRow(-1);
  rows.forEach(([name, [state, kind], detail], index) => {
    const cells = (body.rows[index] ?? newRow(body)).cells;
    write(cells[0], name);
    write(cells[1], `● ${state}`, kind);
    write(cells[2], detail);
  });
}

/** What was last heard of a link says nothing once the bench is gone. */
export function forgetLinks() {
  for (const { cells } of byId("link-rows").rows) write(cells[1], "● unknown", "dim");
}

function newRow(body) {
  return body.appendChild(element("tr", {}, element("td"), element("td"), element("td")));
}

function radioTraffic({ radio }) {
  const details = [
    `${radio.train_to_track} sent, ${radio.track_to_train} received, ${radio.lost} lost`,
    radio.delay_s !== null && `delay ${(radio.delay_s * 1000).toFixed(0)} ms`,
    radio.silent_s !== null && `RBC heard ${radio.silent_s.toFixed(0)} s ago`,
  ];
  return details.filter(Boolean).join(", ");
}

function deviceRow({ link, traffic, frames_per_s: rate }) {
  const faults = COUNTED.filter((key) => traffic?.[key]).map((key) => `${traffic[key]} ${key}`);
  const details = [
    `${link.profile} on ${link.link}`,
    link.cause,
    rate !== null && `${rate.toFixed(0)} frames/s`,
    traffic?.round_trip_ms && `round trip ${traffic.round_trip_ms.toFixed(1)} ms`,
    ...faults,
  ];
  const kind = link.state === "down" ? "danger" : faults.length ? "caution" : "good";
  return [link.device, [link.state, kind], details.filter(Boolean).join(", ")];
}
