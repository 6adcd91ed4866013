// The dialogs that choose a conduction study and enter its results.

import { openDialog } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { closeButton, frame } from "../../shared/dialogs/frame.js";
import { button, capitalized } from "../../shared/views/parts.js";
import { textsOf, write } from "../core/drafts.js";
import { formOf } from "../core/forms.js";
import { enteredIn, nerveTitle, phrasesOf, segmentWords, toggled } from "../core/nerves.js";
import { latest } from "../core/queries.js";
import { NUMBER_BOX, SIDES, textBox } from "../views/fields.js";
import { saveAndClose, savingForm } from "./details.js";

const FORM = "nerve-form";

/**
 * @param {Study} opened
 * @param {Side} side
 */
export function nerveChooser(opened, side) {
  const study = latest(opened);
  const sides = SIDES.map((each) =>
    button(capitalized(each), () => openDialog({ name: "nerves", study, side: each }), {
      id: `nerves-${each}`,
      ariaPressed: `${each === side}`,
    }),
  );
  const listed = study.conduction.known.map(({ nerve: name, kind }) => {
    const nerve = { nerve: name, side, kind };
    const content = `${enteredIn(study, nerve) ? "✓ " : ""}${nerveTitle(nerve)}`;
    return button(content, () => openDialog({ name: "nerve", study, nerve }), { key: nerveTitle(nerve) });
  });
  return frame(
    { id: "nerves", ariaLabel: "Add a nerve", className: "sheet" },
    h("div", { className: "actions" }, h("b", {}, `${study.details.subject} · Add a nerve`), sides, closeButton()),
    h("div", { id: "known-nerves" }, listed),
  );
}

/**
 * Returns the dialog for one conduction study. The results and the numbers are one form, so that one action saves them
 * and one Undo takes them back.
 * @param {Study} opened
 * @param {Nerve} nerve
 */
export function nerveEntry(opened, nerve) {
  const study = latest(opened);
  const typed = formOf("nerve", study, { nerve });
  const { results } = textsOf(typed);
  const { segments = [] } =
    study.conduction.known.find((each) => each.nerve === nerve.nerve && each.kind === nerve.kind) ?? {};
  /** @param {Texts} texts */
  const saveWith = (texts) => {
    write(typed, texts);
    return saveAndClose(typed, FORM);
  };
  /**
   * @param {string} phrase
   * @param {Child} content
   */
  const choice = (phrase, content, touch = () => void write(typed, { results: toggled(results, phrase) })) =>
    button(content, touch, { ariaPressed: `${phrasesOf(results).includes(phrase)}`, attrs: { "data-result": phrase } });
  /**
   * @param {string} heading
   * @param {Child[]} buttons
   */
  const line = (heading, ...buttons) => h("div", { className: "results whole" }, h("span", {}, heading), buttons);
  /** @param {string} result */
  const bySegment = (result) =>
    line(capitalized(result), ...segments.map(segmentWords).map((words) => choice(`${result} ${words}`, words)));
  const emptied = Object.fromEntries(Object.keys(typed.saved).map((name) => [name, ""]));
  const title = capitalized(nerveTitle(nerve));
  return frame(
    { id: "nerve", ariaLabel: title },
    savingForm(
      typed,
      { id: FORM, button: "Save" },
      h(
        "div",
        { className: "actions whole" },
        h(
          "h2",
          {},
          title,
          h("small", {}, `${study.details.subject} · The numbers are optional, and are only printed.`),
        ),
        typed.saved.results && button("Remove", () => saveWith(emptied), { id: "remove-nerve" }),
      ),
      ["latency_ms", `${nerve.kind}_amplitude`, "velocity_m_s"].map((name) => textBox(typed, name, NUMBER_BOX)),
      line(
        "Response",
        choice("normal", "normal, and save", () => void saveWith({ results: "normal" })),
        choice("reduced", "reduced"),
        choice("absent", "absent"),
      ),
      bySegment("slowed"),
      bySegment("blocked"),
    ),
  );
}
