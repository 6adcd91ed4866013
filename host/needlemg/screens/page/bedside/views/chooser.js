// The list from which the examiner chooses the next muscle.

import { openDialog, state, update, watch } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { button, capitalized, flag, form } from "../../shared/views/parts.js";
import { knownMuscles, offeredProtocols } from "../core/queries.js";
import { advice } from "./advice.js";
import { advance, choose, listedMuscles, offer } from "./examine_commands.js";
import { MAX_NAME } from "./fields.js";
import { wrappingSelect } from "./study_parts.js";

const PROTOCOL = "protocol ";
const REGION = "region ";

// Clear the search whenever the examination moves on, by touch or by foot, so that the offered muscle is always
// visible.
watch(
  () => ["study", "muscle_id", "step", "offered"].map((key) => Reflect.get(state.instrument?.place ?? {}, key)).join(),
  () => {
    update({ muscleSearch: "" });
    requestAnimationFrame(() => document.querySelector("#listed [aria-current]")?.scrollIntoView({ block: "nearest" }));
  },
);

/**
 * @param {ExaminationPlace} place
 * @param {Study | undefined} study
 */
export function chooser(place, study) {
  const { names, offered } = listedMuscles(place);
  const next = state.muscleSearch ? [] : advice(study);
  const renaming = study?.muscles[study.muscle];
  return h(
    "div",
    { id: "chooser" },
    form(
      { id: "other" },
      advance,
      button(`Side: ${place.side}`, () => offer({ side: place.side === "right" ? "left" : "right" }), {
        id: "side",
        ariaCurrent: flag(offered === names.length),
      }),
      lists(place),
      h("input", {
        name: "muscle",
        maxLength: MAX_NAME,
        placeholder: "Muscle, nerve or root",
        ariaLabel: "Search the muscles",
        value: state.muscleSearch,
        oninput: (event) => update({ muscleSearch: /** @type {HTMLInputElement} */ (event.target).value }),
      }),
      button("Rename", () => study && openDialog({ name: "muscle", study, renaming }), {
        id: "correct",
        ariaLabel: `Rename the ${place.muscle_title}`,
      }),
    ),
    h(
      "div",
      { id: "listed" },
      study && next.map((each) => suggestion(study, each)),
      names.map((name, at) => entry(name, place.side, study, { offered: at === offered })),
    ),
    h("small", {}, "By foot: one press moves on through the list, and two quick presses choose."),
  );
}

/**
 * @param {Study} study
 * @param {import("./advice.js").Advised} advised
 */
function suggestion(study, advised) {
  const content = [`Suggested: ${advised.title}`, h("small", {}, advised.reason)];
  const [id, take] =
    "muscle" in advised
      ? ["advised", () => choose(advised.muscle.name, advised.muscle.side)]
      : ["advised-nerve", () => openDialog({ name: "nerve", study, nerve: advised.nerve })];
  return button(content, take, { key: `suggested ${advised.title}`, id });
}

/** @param {ExaminationPlace} place */
function lists(place) {
  const regions = [...new Set(knownMuscles().map((each) => each.region))];
  const protocols = [...new Set([...offeredProtocols().map(({ name }) => name), place.protocol].filter(Boolean))];
  /** @type {[string, string][]} */
  const choices = [[PROTOCOL, "Usual muscles"]];
  for (const name of protocols) choices.push([PROTOCOL + name, name]);
  for (const name of regions) choices.push([REGION + name, capitalized(name)]);
  /** @param {string} value */
  const chosen = (value) =>
    offer(
      value.startsWith(REGION) ? { region: value.slice(REGION.length) } : { protocol: value.slice(PROTOCOL.length) },
    );
  const shown = place.region ? REGION + place.region : PROTOCOL + place.protocol;
  return wrappingSelect(choices, shown, chosen, { id: "lists", ariaLabel: "A protocol or a region" });
}

/**
 * @param {string} name
 * @param {Side} side
 * @param {Study | undefined} study
 * @param {{ offered: boolean }} how
 */
function entry(name, side, study, { offered }) {
  const about = knownMuscles().find((each) => each.spellings.includes(name.toLowerCase()));
  const names = about?.spellings ?? [name.toLowerCase()];
  const done = study?.muscles.some(
    (each) => each.begun && each.side === side && names.includes(each.name.toLowerCase()),
  );
  const remark = about ? `${about.nerve}, ${about.roots}${about.known ? "" : " · no finding"}` : "as typed";
  const content = [`${done ? "✓ " : ""}${name}`, h("small", {}, remark)];
  return button(content, () => choose(name), { key: name, ariaCurrent: flag(offered) });
}
