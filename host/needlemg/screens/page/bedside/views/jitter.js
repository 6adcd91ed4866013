// Shows the sites of the Jitter step: each pair of fibres, with its firings superimposed, and the examiner's verdict.

import { act, actAndSay } from "../../shared/core/actions.js";
import { fixed } from "../../shared/core/figures.js";
import { remote } from "../../shared/core/remote.js";
import { get, getFile } from "../../shared/core/server.js";
import { canvas, h } from "../../shared/core/view.js";
import {
  COLOURS,
  fitted,
  label,
  SAMPLES_PER_MS,
  SAMPLES_PER_S,
  stroke,
  surface,
  trace,
} from "../../shared/signal/plot.js";
import { button, flag, plural } from "../../shared/views/parts.js";
import { openPlayer } from "../dialogs/player.js";
import { JITTER_DELAY_MS, jitterFilters } from "../signal/steps.js";
import { choose } from "./review_selection.js";
import { siteText } from "./tiles.js";

/** @typedef {Schemas["JitterSite"]} JitterSite */
/** @typedef {Schemas["PairView"]} Pair */
/** @typedef {import("./review_selection.js").Selected} Selected */

const NO_PAIR = "no pair. One needs two sharp, separate spikes, and 50 firings";

/**
 * Returns the Examine view's summary of a jitter site that was just kept.
 * @param {Study} study
 * @param {JitterSite} site
 */
export function keptJitterSite(study, site) {
  return [
    h("p", {}, `${siteText(site)}: ${site.pairs.length ? plural(site.pairs.length, "pair") : NO_PAIR}.`),
    site.pairs.map((pair) => h("div", pairProps(site, pair), pairContent(study, site, pair))),
    !study.signed &&
      button("Discard", () => discard(study, site), { id: "discard-kept", ariaLabel: `Discard ${site.label}` }),
  ];
}

/**
 * Returns a jitter site's entries in the list of the Review view.
 * @param {Study} study
 * @param {JitterSite} site
 * @param {Selected} selected
 */
export function pairList(study, site, selected) {
  /** @param {Pair} [pair] */
  const choice = (pair) => ({
    ariaCurrent: flag(site === selected.jitter && pair === selected.pair),
    disabled: selected.merging,
  });
  const rows = site.pairs.map((pair) =>
    button(pairContent(study, site, pair), () => choose(study, chosenPair(site, pair)), {
      ...pairProps(site, pair),
      ...choice(pair),
    }),
  );
  const none = button("No pair", () => choose(study, chosenPair(site)), {
    key: `${site.name} none`,
    className: "pattern",
    ...choice(),
  });
  return [h("h3", { key: site.name }, siteText(site)), rows.length ? rows : none];
}

/**
 * @param {Study} study
 * @param {JitterSite} site
 * @param {Pair} [pair]
 */
export function pairMeasures(study, site, pair) {
  const own = pair
    ? `${siteText(site)}, pair ${pair.number} · ${standing(pair) || "counted"}\n${fixed(pair.jitter_us, 1)} µs · ` +
      `${fixed(pair.interval_ms, 2)} ms apart · ${pair.discharges} firings · ${blockingText(pair)}`
    : `${siteText(site)}: ${site.pairs.length ? "choose a pair" : NO_PAIR}.`;
  return `${own}\n${study.jitter.words}\n${study.jitter.untried}`;
}

/**
 * @param {Study} study
 * @param {JitterSite} site
 * @param {Pair} [pair]
 */
export function pairPicture(study, site, pair) {
  const props = { id: "pair", ariaLabel: "The chosen pair's firings, superimposed" };
  return canvas(props, drawSweeps, pair && sweepsOf(study, site, pair), true);
}

/**
 * @param {Study} study
 * @param {JitterSite} site
 * @param {Pair} [pair]
 */
export function pairCommands(study, site, pair) {
  const replay = button("Replay", () => listen(study, site, pair), { id: "listen" });
  if (study.signed) return replay;
  const discardChosen = () => {
    choose(study, chosenPair(site)); // so that no other site is chosen in its place
    return discard(study, site);
  };
  const discardButton = button("Discard", discardChosen, { id: "discard", ariaLabel: "Discard this site" });
  if (!pair) return [replay, discardButton];
  /** @param {"accept" | "reject"} verdict */
  const judge = (verdict) => {
    choose(study, chosenPair(site, pair));
    return act(study, [{ kind: "judge_pair", site: site.name, unit: pair.unit, pair: pair.position, verdict }]);
  };
  return [
    button("Accept", () => judge("accept"), { id: "accept", disabled: pair.verdict === "accept" }),
    button("Reject", () => judge("reject"), { id: "reject", disabled: pair.verdict === "reject" }),
    replay,
    discardButton,
  ];
}

/**
 * @param {JitterSite} site
 * @param {Pair} [pair]
 * @returns {Chosen}
 */
const chosenPair = (site, pair) => ({ site: site.name, unit: pair?.unit, pair: pair?.position });

/**
 * @param {Study} study
 * @param {JitterSite} site
 */
const discard = (study, site) => actAndSay(study, { kind: "discard_site", site: site.name });

/**
 * @param {JitterSite} site
 * @param {Pair} pair
 */
const pairProps = (site, pair) => ({
  key: `${site.name} ${pair.unit} ${pair.position}`,
  className: pair.excluded ? "pair excluded" : "pair",
});

/**
 * @param {Study} study
 * @param {JitterSite} site
 * @param {Pair} pair
 */
function pairContent(study, site, pair) {
  return [
    canvas({ ariaLabel: "Superimposed firings" }, drawSweeps, sweepsOf(study, site, pair), false),
    h("b", {}, `${pair.number}: ${fixed(pair.jitter_us)} µs`),
    h("small", {}, blockingText(pair)),
    standing(pair) && h("small", { className: "standing" }, standing(pair)),
  ];
}

/** @param {Pair} pair */
function standing({ excluded, verdict }) {
  if (excluded) return `not counted: ${excluded}`;
  return verdict === "accept" ? "accepted" : "";
}

/** @param {Pair} pair */
const blockingText = ({ blocking }) => (blocking ? `${fixed(100 * blocking, 1)}% block` : "no block");

/**
 * @param {Study} study
 * @param {JitterSite} site
 * @param {Pair} pair
 */
function sweepsOf(study, site, pair) {
  const identity = `${study.name} ${site.pairs.map((each) => `${each.unit} ${each.jitter_us}`)}`;
  const { value: sweeps } = remote(`jitter ${site.name}`, identity, "", () =>
    get("/api/studies/{name}/jitter/{epoch}", { name: study.name, epoch: site.name }),
  );
  return sweeps?.[pair.number - 1];
}

/**
 * @param {Study} study
 * @param {JitterSite} site
 * @param {Pair} [pair]
 */
function listen(study, site, pair) {
  const { subject, side, muscle } = study.details;
  const unit = site.units.find(({ id }) => id === pair?.unit);
  openPlayer(getFile("/api/studies/{name}/sites/{epoch}/samples", { name: study.name, epoch: site.name }), {
    title: `${subject} · ${side} ${muscle} · ${siteText(site)}${pair ? `, pair ${pair.number}` : ""}`,
    marks: (unit?.firings_s ?? []).map((seconds) => seconds * SAMPLES_PER_S),
    filters: jitterFilters(),
    middle: 0,
    ...(unit ? { unit, mode: "cascade", sweepMs: 1, delayMs: JITTER_DELAY_MS } : { sweepMs: 100 }),
  });
}

/**
 * @param {HTMLCanvasElement} element
 * @param {number[][] | undefined} sweeps
 * @param {boolean} labelled
 */
function drawSweeps(element, sweeps, labelled) {
  const { pen, width, height } = surface(element);
  if (!sweeps?.length) return;
  const y = fitted(sweeps.flat(), height, labelled ? 20 : 2);
  for (const sweep of sweeps) {
    stroke(pen, `${COLOURS.trace}77`, 1, () => trace(pen, (at) => sweep[at], sweep.length, width, y));
  }
  const across = `${(sweeps[0].length / SAMPLES_PER_MS).toFixed(0)} ms across`;
  if (labelled) label(pen, `${sweeps.length} firings · ${across} · above 1 kHz · negative up`, 8, height - 6);
}
