// The Review view, in which the examiner judges units and discharges, moves cursors, and sees the finding change.

import { openEditor } from "../../editor/viewport.js";
import { act, actAndSay } from "../../shared/core/actions.js";
import { fixed, percent } from "../../shared/core/figures.js";
import { getFile } from "../../shared/core/server.js";
import { h } from "../../shared/core/view.js";
import { SAMPLES_PER_S } from "../../shared/signal/plot.js";
import { button, select } from "../../shared/views/parts.js";
import { read } from "../core/navigation.js";
import { openPlayer } from "../dialogs/player.js";
import { finding } from "./finding.js";
import { pairCommands, pairList, pairMeasures, pairPicture } from "./jitter.js";
import { pictures } from "./review_pictures.js";
import { changeReview, choose, selection } from "./review_selection.js";
import { reversals, titleOf, withViewedStudy, wrappingSelect } from "./study_parts.js";
import { effortText, patternTile, restText, restTile, siteText, sizeText, turnsText, unitTile } from "./tiles.js";

/** @typedef {import("./review_selection.js").Selected} Selected */

export const review = () =>
  withViewedStudy((study) => {
    const selected = selection(study);
    /** @type {[string, string][]} */
    const muscles = study.muscles.filter((each) => each.shown).map((each) => [each.id, titleOf(each)]);
    return [
      h(
        "div",
        { id: "sites" },
        wrappingSelect(muscles, study.muscle_id, (id) => read(study.name, id), {
          id: "reviewed",
          ariaLabel: "The muscle to review",
        }),
        h(
          "div",
          { id: "units" },
          study.rests.map((site) => restList(study, site, selected)),
          study.sites.map((site) => unitList(study, site, selected)),
          study.jitter.sites.map((site) => pairList(study, site, selected)),
        ),
      ),
      h(
        "div",
        { id: "inspection" },
        h("p", { id: "measures" }, measures(study, selected)),
        selected.jitter ? pairPicture(study, selected.jitter, selected.pair) : pictures(study, selected),
        h("div", { className: "actions" }, commands(study, selected)),
        !study.signed && reversals(study, study.in_sites),
      ),
      finding(study),
    ];
  });

/**
 * @param {Study} study
 * @param {RestingSite} site
 * @param {Selected} selected
 */
function restList(study, site, selected) {
  const tiles = (site.discharges.length ? site.discharges : [undefined]).map((discharge) =>
    restTile(site, discharge, {
      current: site === selected.rest && discharge === selected.discharge,
      disabled: selected.merging,
      choose: () => choose(study, { site: site.name, discharge: discharge?.id }),
    }),
  );
  return [h("h3", { key: site.name }, siteText(site)), tiles];
}

/**
 * @param {Study} study
 * @param {WorkingSite} site
 * @param {Selected} selected
 */
function unitList(study, site, selected) {
  const { unit, merging } = selected;
  /** @param {Unit} touched */
  const touch = (touched) => {
    choose(study, { site: site.name, unit: merging && unit ? unit.id : touched.id });
    if (merging && unit && touched !== unit)
      actAndSay(study, { kind: "merge_units", site: site.name, unit: unit.id, other: touched.id });
  };
  return [
    h("h3", { key: site.name }, site.units.length ? siteText(site) : `${siteText(site)}: no units`),
    patternTile(site, {
      current: site === selected.site && !unit,
      disabled: merging,
      choose: () => choose(study, { site: site.name }),
    }),
    site.units.map((each) =>
      unitTile(site, each, {
        current: each === unit,
        disabled: merging && site !== selected.site,
        choose: () => touch(each),
      }),
    ),
  ];
}

/**
 * @param {Study} study
 * @param {Selected} selected
 */
function measures(study, { site, unit, rest, discharge, jitter, pair, merging, gone }) {
  if (merging) return `Touch the unit of this site to merge with unit ${unit?.id}.`;
  if (rest) {
    const standing = discharge?.edit ? `✎ ${discharge.edit}, ${discharge.standing}` : discharge?.standing;
    const found = discharge ? `${discharge.words}, ${standing} · ${sizeText(discharge)}` : "no discharge chosen";
    return `${siteText(rest)}, ${restText(rest)} · ${rest.discharges.length ? found : "no discharge found"}\n${study.synthetic_only}`;
  }
  if (gone) return "That site is left out. Undo brings it back.";
  if (jitter) return pairMeasures(study, jitter, pair);
  if (!site) return "Nothing yet. Keep a site under Examine, or import recordings under Studies.";
  if (!unit) return `${siteText(site)} · ${effortText(site)}\n${turnsText(site) || "No muscle activity"}`;
  const standing = unit.excluded ? `not counted: ${unit.excluded}` : unit.grade;
  const uncertain = unit.duration_uncertain ? " · duration uncertain" : "";
  return (
    `${siteText(site)}, unit ${unit.id} · ${standing}${uncertain}${unit.edit ? " · ✎ edited" : ""}\n` +
    `${fixed(unit.duration_ms, 1)} ms · ${fixed(unit.amplitude_uv)} µV · ${unit.phases} phases · ` +
    `${unit.turns} turns · ${fixed(unit.firing_rate_hz, 1)} Hz · jiggle ${percent(unit.jiggle)}`
  );
}

/**
 * @param {Study} study
 * @param {Selected} selected
 */
function commands(study, selected) {
  const { site, unit, rest, discharge, chosen } = selected;
  if (selected.jitter) return pairCommands(study, selected.jitter, selected.pair);
  const own = site ?? rest;
  if (!own || !chosen) return h("span", { className: "spacer" });
  const replay = [
    site && button("Firings", () => openEditor(study.name, site.name, "spikes", unit?.id), { id: "firings" }),
    button("Replay", () => listen(study, own, selected), { id: "listen" }),
  ];
  if (study.signed) return replay;
  /** @param {Action} action What was only shown by default stays chosen, whatever the action makes of it. */
  const edit = (action) => {
    choose(study, chosen);
    return action.kind === "discard_site" ? actAndSay(study, action) : act(study, [action]);
  };
  const discard = button("Discard", () => edit({ kind: "discard_site", site: own.name }), {
    id: "discard",
    ariaLabel: "Discard this site",
  });
  if (site && unit) return [unitCommands(study, site, unit, selected, edit), replay];
  return [discharge && dischargeCommands(study, own.name, discharge, edit), replay, discard];
}

/**
 * @param {Study} study
 * @param {WorkingSite} site
 * @param {Unit} unit
 * @param {Selected} selected
 * @param {(action: Action) => unknown} edit
 */
function unitCommands(study, site, unit, { merging, chosen }, edit) {
  const about = /** @type {const} */ ({ kind: "judge_unit", site: site.name, unit: unit.id });
  return [
    button("Accept", () => edit({ ...about, verdict: "accept" }), {
      id: "accept",
      disabled: unit.grade === "accepted",
    }),
    button("Reject", () => edit({ ...about, verdict: "reject" }), {
      id: "reject",
      disabled: unit.excluded === "rejected",
    }),
    button("Merge", () => changeReview(study, { selected: chosen, merging: !merging }), {
      id: "merge",
      ariaPressed: `${merging}`,
      disabled: site.units.length < 2,
    }),
  ];
}

/**
 * @param {Study} study
 * @param {string} site
 * @param {Discharge} discharge
 * @param {(action: Action) => unknown} edit
 */
function dischargeCommands(study, site, { id, standing }, edit) {
  const about = /** @type {const} */ ({ kind: "judge_discharge", site, discharge: id });
  /** @param {string} kind */
  const rename = (kind) => edit({ ...about, verdict: "accept", name: /** @type {Discharge["kind"]} */ (kind) });
  return [
    button("Confirm", () => edit({ ...about, verdict: "accept" }), {
      id: "accept",
      disabled: standing === "confirmed",
    }),
    button("Reject", () => edit({ ...about, verdict: "reject" }), { id: "reject", disabled: standing === "rejected" }),
    select([["", "Name…"], ...Object.entries(study.kinds)], "", rename, {
      id: "rename",
      ariaLabel: "Rename the discharge",
    }),
  ];
}

/**
 * @param {Study} study
 * @param {WorkingSite | RestingSite} site
 * @param {Selected} selected
 */
function listen(study, site, { unit, rest, discharge }) {
  const { subject, side, muscle } = study.details;
  const times = unit?.firings_s ?? discharge?.times_s ?? [];
  const adding = rest && !study.signed;
  /** @type {Player["action"]} */
  const action = {
    offer: () => ({ text: "Add here" }),
    run: (start, end, kind) => {
      const name = /** @type {Discharge["kind"]} */ (kind);
      return actAndSay(study, {
        kind: "add_discharge",
        site: site.name,
        name,
        start_s: start / SAMPLES_PER_S,
        end_s: end / SAMPLES_PER_S,
      });
    },
  };
  openPlayer(getFile("/api/studies/{name}/sites/{epoch}/samples", { name: study.name, epoch: site.name }), {
    title: `${subject} · ${side} ${muscle} · ${siteText(site)}${unit ? `, unit ${unit.id}` : ""}`,
    marks: times.map((seconds) => seconds * SAMPLES_PER_S),
    ...(unit
      ? { unit, mode: "cascade", middle: 0, sweepMs: 2 }
      : { middle: (times[0] ?? 0) * SAMPLES_PER_S, sweepMs: 100 }),
    ...(adding ? { action, kinds: study.kinds, kind: Object.keys(study.kinds)[0] } : {}),
  });
}
