// Draws a unit, a site's interference pattern or a discharge as a small tile. A tile that is given a `choice` is a
// button.

import { fixed } from "../../shared/core/figures.js";
import { canvas, h } from "../../shared/core/view.js";
import { button, flag } from "../../shared/views/parts.js";
import { thumbnail } from "../signal/review_plots.js";

/** @typedef {{ current: boolean, disabled?: boolean, choose(): unknown }} Choice */

/** @type {Record<string, string>} */
const MARKS = { suggested: "?", confirmed: " ✓", rejected: " ×" };

/** @param {{ label: string, time: string }} site */
export const siteText = ({ label, time }) => (time ? `${label} at ${time.slice(11, 16)}` : label);
/** @param {RestingSite} site */
export const restText = (site) => (site.relaxed ? "relaxed" : "not relaxed");

/** @param {Discharge} discharge */
export function sizeText({ rate_hz: rateHz, amplitude_uv: amplitudeUv }) {
  return `${rateHz ? `${fixed(rateHz, 1)} Hz · ` : ""}${fixed(amplitudeUv)} µV`;
}

/** @param {WorkingSite} site */
export function effortText({ effort, pattern }) {
  if (pattern) return pattern.includes(" ") ? `${pattern}?` : `${pattern} pattern?`;
  return effort === "rest" ? "no activity" : `${effort} effort`;
}

/** @param {WorkingSite} site */
export function turnsText({ interference, clipped }) {
  if (!interference) return "";
  const { turns_per_s: turns, amplitude_per_turn_uv: uv } = interference;
  return `${fixed(turns)} turns/s of ${fixed(uv)} µV${clipped ? ", clipped" : ""}`;
}

/**
 * @param {WorkingSite} site
 * @param {Choice} [choice]
 */
export function patternTile(site, choice) {
  const content = [h("b", {}, effortText(site)), h("small", {}, turnsText(site))];
  return tile({ key: `${site.name} pattern`, className: "pattern" }, content, choice);
}

/**
 * @param {RestingSite} site
 * @param {Discharge} [discharge] With none, it stands for the site.
 * @param {Choice} [choice]
 */
export function restTile(site, discharge, choice) {
  const content = discharge
    ? [h("b", {}, discharge.words + MARKS[discharge.standing]), h("small", {}, sizeText(discharge))]
    : [h("b", {}, restText(site)), h("small", {}, "no discharge found")];
  return tile(
    { key: `${site.name} ${discharge?.id}`, className: `pattern ${discharge?.standing ?? ""}` },
    content,
    choice,
  );
}

/**
 * @param {WorkingSite} site
 * @param {Unit} unit
 * @param {Choice} [choice]
 */
export function unitTile(site, unit, choice) {
  const caption = `${unit.id}${unit.excluded ? " ×" : ""}${unit.edit ? " ✎" : ""}`;
  const props = {
    key: `${site.name} ${unit.id}`,
    className: unit.excluded ? "tile excluded" : "tile",
    title: unit.excluded || unit.grade,
  };
  return tile(props, [canvas({}, thumbnail, unit), h("span", {}, caption)], choice);
}

/**
 * @param {{ key: string, className: string, title?: string }} props
 * @param {Child} content
 * @param {Choice} [choice]
 */
function tile(props, content, choice) {
  if (!choice) return h("div", props, content);
  return button(content, choice.choose, {
    ...props,
    ariaCurrent: flag(choice.current),
    disabled: Boolean(choice.disabled),
  });
}
