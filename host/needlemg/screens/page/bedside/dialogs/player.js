// The player, a dialog that shows and plays either the last two minutes of signal or a site that was kept.

import { reported } from "../../shared/core/server.js";
import { once, state, update, watch } from "../../shared/core/store.js";
import { canvas, h } from "../../shared/core/view.js";
import { closeButton, closer, frame } from "../../shared/dialogs/frame.js";
import { SAMPLES_PER_MS, SAMPLES_PER_S } from "../../shared/signal/plot.js";
import { sound } from "../../shared/signal/sound.js";
import { button, select, stepper } from "../../shared/views/parts.js";
import { DELAY, GAIN, SWEEP } from "../../shared/views/trace.js";
import { drawOverview, drawReplay, filtered, span, stretch, sweepSamples } from "../signal/replay.js";

const LONG_SWEEP = {
  ...SWEEP,
  id: "replay-sweep",
  steps: [...SWEEP.steps, 200, 500, 1000, 2000, 6000],
  less: "Zoom in",
  more: "Zoom out",
};
const MODE_MS = { sweep: 50, raster: 10, cascade: 2 };
const MIN_PLAYED_SAMPLES = 5 * SAMPLES_PER_S;

/**
 * Where the present drag began: the pointer's position, and the sample that was then in the middle of the picture.
 * @type {{ x: number, y: number, middle: number } | undefined}
 */
let grabbed;

watch(
  () => state.dialog?.name === "player",
  (open) => {
    if (open) return;
    sound.hush();
    update({ player: undefined });
  },
);

/**
 * Opens the player on a signal, once the signal has arrived.
 * @param {Promise<Reply<Blob>>} asked The request for the samples, which are 32-bit floats in µV.
 * @param {Pick<Player, "title" | "marks"> & Partial<Player>} what By default the player shows the signal's end.
 */
export async function openPlayer(asked, what) {
  const reply = await reported(asked);
  if (!reply.ok) return;
  const raw = new Float32Array(await reply.value.arrayBuffer());
  const { filters = state.settings.filters } = what;
  const sizes = filtered(raw, filters)
    .outline.map((uv) => Math.abs(uv) || 0)
    .sort();
  const largestUv = what.unit?.amplitude_uv ?? sizes[Math.floor(0.98 * sizes.length)];
  const gainUv = GAIN.steps.find((uv) => (what.mode === "cascade" ? 2 : 4) * uv > largestUv) ?? Math.max(...GAIN.steps);
  update({
    dialog: { name: "player" },
    player: { raw, filters, kind: "", mode: "sweep", middle: raw.length, sweepMs: 500, gainUv, delayMs: 8, ...what },
  });
}

/** @param {Partial<Player>} changes */
const change = (changes) => state.player && update({ player: { ...state.player, ...changes } });

/** @param {Player} shown */
export function player(shown) {
  const { kinds, action, mode, filters } = shown;
  const [start, end] = stretch(shown);
  const offer = mode === "cascade" ? undefined : action?.offer(start, end);
  const run = async () => {
    const close = closer();
    if (await action?.run(start, end, shown.kind)) close();
  };
  /** @type {[Player["mode"], string][]} */
  const modes = [
    ["sweep", "Sweep"],
    ["raster", "Raster"],
  ];
  if (shown.unit) modes.push(["cascade", "Cascade"]);
  /** @param {PointerEvent} event */
  const jump = ({ offsetX, buttons, target }) =>
    buttons && change({ middle: (offsetX / /** @type {Element} */ (target).clientWidth) * shown.raw.length });
  return frame(
    { id: "player", ariaLabel: "Replay", className: "sheet" },
    h(
      "div",
      { className: "actions" },
      h(
        "b",
        { id: "replay-title" },
        shown.title,
        offer?.words && h("span", { id: "destination", className: offer.refused ? "missing" : "" }, offer.words),
      ),
      kinds &&
        select(Object.entries(kinds), shown.kind, (kind) => change({ kind }), {
          id: "replay-kind",
          ariaLabel: "The kind of discharge",
        }),
      offer &&
        button(offer.text, () => once("replay", run), {
          id: "replay-action",
          className: "primary",
          disabled: offer.refused || state.busy.includes("replay"),
        }),
      closeButton(),
    ),
    canvas({ id: "replay", ariaLabel: "The signal; drag to scroll", ...scrolling(shown) }, drawReplay, shown, filters),
    canvas(
      { id: "overview", ariaLabel: "All of it; touch to go there", onpointerdown: jump, onpointermove: jump },
      drawOverview,
      shown,
      filters,
    ),
    h(
      "div",
      { className: "actions" },
      shown.playingAt === undefined
        ? button("▶ Play", () => play(shown), { id: "play" })
        : button("■ Stop", stop, { id: "play" }),
      stepper(LONG_SWEEP, shown.sweepMs, (sweepMs) => change({ sweepMs })),
      stepper({ ...GAIN, id: "replay-gain" }, shown.gainUv, (gainUv) => change({ gainUv })),
      mode === "cascade" && stepper({ ...DELAY, id: "replay-delay" }, shown.delayMs, (delayMs) => change({ delayMs })),
      select(modes, mode, (next) => change({ mode: next, sweepMs: MODE_MS[next] }), {
        id: "replay-view",
        ariaLabel: "View",
      }),
    ),
  );
}

/**
 * Returns the handlers that scroll the signal when it is dragged.
 * @param {Player} shown
 * @returns {Props<"canvas">}
 */
function scrolling(shown) {
  return {
    onpointerdown({ offsetX: x, offsetY: y }) {
      grabbed = { x, y, middle: shown.mode === "cascade" ? shown.middle : stretch(shown)[0] + span(shown) / 2 };
    },
    onpointermove({ offsetX, offsetY, buttons, target }) {
      if (!buttons || !grabbed) return;
      const { clientWidth, clientHeight } = /** @type {Element} */ (target);
      const across = ((offsetX - grabbed.x) / clientWidth) * sweepSamples(shown);
      const down = ((offsetY - grabbed.y) / clientHeight) * (shown.mode === "cascade" ? SAMPLES_PER_S : span(shown));
      change({ middle: grabbed.middle - (shown.mode === "sweep" ? across : down) });
    },
  };
}

/**
 * Plays the signal from the start of what is shown. The picture does not scroll, since it shows the stretch that would
 * be kept.
 * @param {Player} shown
 */
function play(shown) {
  const [start, end] = stretch(shown);
  const samples = filtered(shown.raw, shown.filters).samples.subarray(start, Math.max(end, start + MIN_PLAYED_SAMPLES));
  const began = performance.now();
  let at = start;
  sound.replay(samples);
  change({ playingAt: at });
  (function follow() {
    if (state.player?.playingAt !== at) return;
    at = start + (performance.now() - began) * SAMPLES_PER_MS;
    if (at >= start + samples.length) {
      stop();
      return;
    }
    change({ playingAt: at });
    requestAnimationFrame(follow);
  })();
}

function stop() {
  sound.hush();
  change({ playingAt: undefined });
}
