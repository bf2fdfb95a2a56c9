// The sounds of chapter 14, synthesised. A note is [hertz, seconds]; 0 Hz is a rest.

const TUNES = {
  click: [[1800, 0.015]],
  info: [
    [880, 0.12],
    [1175, 0.28],
  ],
  overspeed: [
    [1320, 0.13],
    [0, 0.04],
    [1320, 0.13],
    [0, 0.04],
    [990, 0.3],
  ],
  warning: [
    [1480, 0.16],
    [1110, 0.16],
    [1480, 0.16],
    [1110, 0.16],
    [0, 0.12],
  ],
};
const RATE = 22050;
let context = null;

function synthesise(notes) {
  const samples = notes.flatMap(([hertz, seconds]) =>
    Array.from({ length: seconds * RATE }, (_, index) => {
      const time = index / RATE;
      const phase = 2 * Math.PI * hertz * time;
      const envelope = Math.min(time / 0.003, (seconds - time) / (seconds / 3), 1);
      return envelope * (0.75 * Math.sin(phase) + 0.2 * Math.sin(3 * phase));
    }),
  );
  const buffer = context.createBuffer(1, samples.length, RATE);
  buffer.copyToChannel(Float32Array.from(samples), 0);
  return buffer;
}

export class Sounds {
  /** From 0, which is silent, to 5. */
  volume = 0;
  #warning = null;

  /** A browser lets a page be heard only once it has been touched. */
  play(name, loop = false) {
    if (!this.volume || navigator.userActivation?.hasBeenActive === false) return null;
    context ??= new AudioContext();
    context.resume();
    const source = new AudioBufferSourceNode(context, { buffer: synthesise(TUNES[name]), loop });
    source
      .connect(new GainNode(context, { gain: (this.volume / 5) ** 2 }))
      .connect(context.destination);
    source.start();
    return source;
  }

  /** Either display may be null. */
  follow(before, display) {
    const { status, monitoring } = display?.supervision ?? {};
    if (before && display) {
      if (display.info_sounds > before.info_sounds) this.play("info");
      const isNew = status !== before.supervision?.status;
      if (isNew && status === "overspeed" && monitoring === "TSM") this.play("overspeed"); // 7.4.3.3
    }
    if (status === "warning" && this.volume) {
      this.#warning ??= this.play("warning", true);
    } else {
      this.#warning?.stop();
      this.#warning = null;
    }
  }
}
