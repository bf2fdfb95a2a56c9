// The track view: which stretch of the line it shows, and its trains.

import { byId, press } from "./dom.js";
import { paintLine } from "./lineside.js";
import { COLOURS, Plot } from "./plot.js";
import { Tracks } from "./tracks.js";

const USUAL_METRES_A_PIXEL = 4;
const LEAST_SPAN_M = 50;
const MARGIN = 14;
const OVERVIEW = 10;
const REACH = 12; // of the confidence interval, to either side of the track

export class TrackView {
  #plot = new Plot(byId("track-plot"));
  #hello;
  #tracks;
  #picture;
  #spanM;
  #fromM = 0;
  #isFollowing = true;

  constructor(hello) {
    const canvas = byId("track-plot");
    this.#hello = hello;
    this.#tracks = new Tracks(hello.line);
    const usualM = Math.max(canvas.clientWidth, 400) * USUAL_METRES_A_PIXEL;
    this.#spanM = Math.min(hello.line.length_m, usualM);
    byId("zoom-in").onclick = () => this.#zoom(this.#spanM / 2);
    byId("zoom-out").onclick = () => this.#zoom(this.#spanM * 2);
    byId("whole").onclick = () => this.#zoom(Infinity);
    byId("follow").onclick = () => this.#follow(!this.#isFollowing);
    canvas.onpointerdown = (down) => {
      const fromM = this.#fromM;
      canvas.setPointerCapture(down.pointerId);
      canvas.onpointermove = ({ clientX }) => {
        this.#fromM = fromM - ((clientX - down.clientX) / this.#plot.width) * this.#spanM;
        if (Math.abs(clientX - down.clientX) > 3) this.#follow(false);
      };
    };
    canvas.onlostpointercapture = () => (canvas.onpointermove = null);
    byId("track").style.setProperty("--further-tracks", Math.min(this.#tracks.count - 1, 5));
    this.#follow(true);
  }

  show(picture) {
    this.#picture = picture;
    this.#plot.draw((plot) => this.#paint(plot));
  }

  #follow(isFollowing) {
    this.#isFollowing = isFollowing;
    press(byId("follow"), isFollowing);
    this.#plot.draw();
  }

  #zoom(spanM) {
    const before = this.#spanM;
    this.#spanM = Math.min(Math.max(spanM, LEAST_SPAN_M), this.#hello.line.length_m);
    this.#fromM += (before - this.#spanM) / 2;
    this.#plot.draw();
  }

  #paint(plot) {
    const { state, trains, train: chosen, track } = this.#picture;
    const lengthM = this.#hello.line.length_m;
    if (this.#isFollowing && state) {
      this.#fromM = state.true_m - this.#spanM * (state.front === "B" ? 0.75 : 0.25);
    }
    const fromM = (this.#fromM = Math.min(Math.max(this.#fromM, 0), lengthM - this.#spanM));
    const width = plot.width - 2 * MARGIN;
    const view = {
      plot,
      fromM,
      toM: fromM + this.#spanM,
      x: (placeM) => MARGIN + ((placeM - fromM) / this.#spanM) * width,
      bottom: plot.height - OVERVIEW,
      label: plot.labeller(),
    };
    paintLine(view, this.#hello, this.#tracks, track);
    view.label = plot.labeller(plot.tag);
    const others = trains.filter((train) => train.id !== chosen);
    for (const train of [...others, ...trains.filter((each) => each.id === chosen)]) {
      const way = this.#tracks.way(track.ways[train.id], view);
      this.#paintTrain(view, train, way, train.id === chosen);
    }

    const whole = (placeM) => MARGIN + (placeM / lengthM) * width;
    const middle = plot.height - 3;
    plot.box(whole(0), middle - 2, whole(lengthM), middle + 2, COLOURS.grid);
    plot.box(whole(fromM), middle - 2, whole(view.toM), middle + 2, COLOURS.rail);
    for (const { id, true_m: placeM } of trains) {
      plot.dot(whole(placeM), middle, 3, id === chosen ? COLOURS.accent : COLOURS.text);
    }
  }

  /** `way(a, b)` gives the points of its track between two places. */
  #paintTrain({ plot, x, label }, train, way, isChosen) {
    let { length_m: lengthM } = this.#hello.trains.find(({ id }) => id === train.id);
    for (const wagons of this.#picture.track.wagons.filter((each) => each.train === train.id)) {
      const points = way(wagons.from_m, wagons.to_m);
      plot.line(points, COLOURS.service, 10);
      label("wagons", x((wagons.from_m + wagons.to_m) / 2), points[0][1] + 21, COLOURS.service);
      lengthM -= wagons.to_m - wagons.from_m;
    }
    const facing = train.front === "B" ? -1 : 1;
    const heightAt = (placeM) => way(placeM, placeM)[0][1];
    const [frontX, frontY] = [x(train.true_m), heightAt(train.true_m)];
    if (train.eoa_m !== null) {
      const [endX, endY] = [x(train.eoa_m), heightAt(train.eoa_m)];
      plot.line(way(train.true_m, train.eoa_m), COLOURS.good, isChosen ? 4 : 2);
      plot.line([[endX, endY - 7], [endX, endY + 7]], COLOURS.good, 2);
      if (train.svl_m !== null) plot.line(way(train.eoa_m, train.svl_m), COLOURS.good, 4, [2, 2]);
    }
    if (train.estimated_m !== null) {
      const [left, right] = [x(train.min_safe_m), x(train.max_safe_m)].sort((a, b) => a - b);
      plot.box(left - 0.5, frontY - REACH, right + 0.5, frontY + REACH, COLOURS.caution, 0.45);
      const estimate = x(train.estimated_m);
      plot.line([[estimate, frontY - REACH], [estimate, frontY + REACH]], COLOURS.caution);
    }
    const colour = isChosen ? COLOURS.accent : COLOURS.text;
    const noseM = Math.min(6 / (x(1) - x(0)), lengthM);
    const [neckM, rearM] = [noseM, lengthM].map((backM) => train.true_m - facing * backM);
    const neck = [x(neckM) - facing * 0.5, heightAt(neckM)];
    const back = Math.min(facing * neck[0], facing * frontX - 6) * facing;
    plot.line(way(rearM, neckM), colour, 10);
    plot.shape([[back, neck[1] - 5], [frontX, frontY], [back, neck[1] + 5]], colour);
    const name = `${train.id} ${train.mode}`;
    label(name, (frontX + x(rearM)) / 2, frontY - 31, colour);
    if (isChosen && train.eoa_m !== null) {
      label("EOA", x(train.eoa_m) - facing * 17, heightAt(train.eoa_m) - 11, COLOURS.good);
    }
  }
}
