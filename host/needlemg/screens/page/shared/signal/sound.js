// Plays the signal as sound. Browsers allow sound only after a touch or a key.

import { SAMPLES_PER_S } from "./plot.js";

const LEAD_S = 0.06;
const MAX_LEAD_S = 0.25;
const BEEP_S = 0.18;
const BEEP_LEVEL = 0.3;

class Sound {
  fullScaleUv = 625;
  muted = false; // silences the live signal, while the player shows an earlier signal
  /** @type {{ context: AudioContext, input: AudioNode, gain: GainNode } | undefined} */
  #chain;
  #playAt = 0;
  /**
   * This is the replay that is playing, if there is one.
   * @type {AudioBufferSourceNode | undefined} While it plays, the live signal is silent.
   */
  #replayed;
  #volume = 0;

  wake() {
    if (!this.#chain) {
      const context = new AudioContext({ sampleRate: SAMPLES_PER_S, latencyHint: "interactive" });
      const input = new BiquadFilterNode(context, { type: "highpass", frequency: 20 });
      const gain = new GainNode(context, { gain: this.#volume });
      input.connect(gain).connect(context.destination);
      this.#chain = { context, input, gain };
    }
    this.#chain.context.resume();
  }

  /** @param {number} share */
  set volume(share) {
    const volume = 3 * share ** 2;
    if (this.#chain && volume !== this.#volume) this.#chain.gain.gain.value = volume;
    this.#volume = volume;
  }

  /** @param {number} frequency */
  beep(frequency) {
    if (this.#chain?.context.state !== "running") return;
    const { context, gain } = this.#chain;
    const tone = new OscillatorNode(context, { frequency });
    const end = context.currentTime + BEEP_S;
    const fade = new GainNode(context, { gain: BEEP_LEVEL });
    fade.gain.setTargetAtTime(0, end - BEEP_S / 3, BEEP_S / 12);
    tone.connect(fade).connect(gain);
    tone.start();
    tone.stop(end);
  }

  /** @param {Float32Array} samplesUv */
  replay(samplesUv) {
    this.hush();
    if (!this.#chain) return;
    const source = sourceOf(samplesUv, this.fullScaleUv, this.#chain);
    this.#replayed = source;
    source.onended = () => this.#replayed === source && this.hush();
    source.start();
  }

  hush() {
    this.#replayed?.disconnect();
    this.#replayed = undefined;
  }

  /** @param {Float32Array} samplesUv */
  play(samplesUv) {
    if (this.#chain?.context.state !== "running" || this.#replayed || this.muted) return;
    const now = this.#chain.context.currentTime;
    // After a stall, drop the backlog so that the sound does not lag for good.
    if (this.#playAt > now + MAX_LEAD_S) return;
    if (this.#playAt < now) this.#playAt = Math.round((now + LEAD_S) * SAMPLES_PER_S) / SAMPLES_PER_S;
    sourceOf(samplesUv, this.fullScaleUv, this.#chain).start(this.#playAt);
    this.#playAt += samplesUv.length / SAMPLES_PER_S;
  }
}

/**
 * @param {Float32Array} samplesUv
 * @param {number} fullScaleUv
 * @param {{ context: AudioContext, input: AudioNode }} chain
 */
function sourceOf(samplesUv, fullScaleUv, { context, input }) {
  const buffer = new AudioBuffer({ length: samplesUv.length, sampleRate: SAMPLES_PER_S });
  buffer.copyToChannel(
    samplesUv.map((uv) => Math.tanh(uv / fullScaleUv) || 0),
    0,
  );
  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(input);
  return source;
}

export const sound = new Sound();
