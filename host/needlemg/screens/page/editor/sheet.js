// Lays out the editor of firings, for both the bedside's Review view and `needlemg view`.

import { fixed, percent } from "../shared/core/figures.js";
import { download, getFile } from "../shared/core/server.js";
import { canvas, h } from "../shared/core/view.js";
import { closeButton, frame } from "../shared/dialogs/frame.js";
import { button, flag, plural, select } from "../shared/views/parts.js";
import { BANDS, COMMANDS, run, touchUnit } from "./commands.js";
import { entryWords, marked, placeWords, unitsAtCursor } from "./contractions.js";
import { drawOverview, drawRates, drawTemplate, drawTraces, ON_FIRING_S } from "./plots.js";
import { goThere, ON_TRACES } from "./pointer.js";
import { change, chosenUnit, isRejected, site, stretch } from "./viewport.js";

/** @type {[string, string][]} */
const EXPORTS = [
  ["", "Export"],
  [".firings.csv", "Firings (CSV)"],
  [".csv", "Units and thresholds (CSV)"],
  [".contractions.csv", "Units in each contraction (CSV)"],
  [".templates.csv", "Templates (CSV)"],
  [".mat", "MATLAB"],
  [".eaf", "EMGLAB"],
  [".openhdemg.json", "openhdemg"],
  [".json", "needlemg's JSON"],
  [".pdf", "Figure (PDF)"],
  [".svg", "Figure (SVG)"],
  [".png", "Figure (PNG)"],
  [".methods.txt", "Methods paragraph"],
];
/** @type {Record<string, string>} */
const KEY_NAMES = {
  ArrowLeft: "←",
  ArrowRight: "→",
  ArrowUp: "↑",
  ArrowDown: "↓",
  PageUp: "Page Up",
  PageDown: "Page Down",
};

/**
 * @param {Editor} now
 * @param {{ closes: boolean }} how
 */
export function editor(now, { closes }) {
  const { value: shown, error, current } = site(now);
  const props = { id: "editor", ariaLabel: "The editor of firings", className: "sheet" };
  if (!shown)
    return frame(props, h("div", { className: "actions" }, h("b", {}, error ?? "Reading…"), closes && closeButton()));
  const seen = stretch(now);
  const unit = chosenUnit(now);
  const compared = now.picking && now.byKey ? shown.units.find(({ id }) => id === now.picking?.unit) : unit;
  const spans = marked(now);
  const entries = unitsAtCursor(now);
  const busy = flag(!current || !seen.current || !entries.current);
  const traces = { id: "traces", ariaLabel: "The signal, its firings and the residual", ...ON_TRACES };
  const overview = { id: "overview", ariaLabel: "The chosen unit's rate through the whole recording" };
  return frame(
    props,
    heading(now, shown, { closes }),
    canvas({ ...traces, ariaBusy: busy }, drawTraces, now, shown, seen.value, compared, spans),
    canvas(
      { ...overview, onpointerdown: goThere, onpointermove: goThere },
      drawOverview,
      unit,
      shown.seconds,
      spans,
      now,
    ),
    h(
      "div",
      { id: "edited-units" },
      shown.units.map((each) =>
        unitRow(each, shown, spans, entries.value?.[each.id], {
          chosen: each === unit,
          offered: each === compared && each !== unit,
        }),
      ),
      shown.warnings.map((each) => h("small", {}, each)),
    ),
    h("div", { id: "editor-reversals" }, reversal("undo", shown), reversal("redo", shown)),
    spans.length > 0 && contractionSteps(),
    h("p", { id: "editor-status", role: "status" }, status(now, unit, seen.value)),
    h("div", { id: "edits", className: "actions" }, buttons(now, shown)),
    now.help && keys(),
  );
}

/**
 * @param {Editor} now
 * @param {EditedSite} shown
 * @param {{ closes: boolean }} how
 */
function heading({ address, band, help }, shown, { closes }) {
  /** @param {string} ending */
  const save = (ending) => {
    /** @type {HTMLElement} */ (document.activeElement).blur();
    const asked = getFile("/api/studies/{name}/editor/{epoch}/export", { ...address, ending });
    return download(asked, shown.title.replace(/[^\p{L}\p{N}-]+/gu, "_") + ending);
  };
  const explained = `${plural(shown.units.length, "unit")}, ${percent(shown.explained)} explained`;
  return h(
    "div",
    { className: "actions" },
    h("b", {}, shown.title, " ", h("small", {}, explained, shown.signed && " · signed")),
    button("Gain −", () => run(COMMANDS.smaller), { id: "less-gain", className: "repeats", title: "Less gain ([)" }),
    button("Gain +", () => run(COMMANDS.larger), { id: "more-gain", className: "repeats", title: "More gain (])" }),
    button(BANDS[band], () => run(COMMANDS.band), { id: "band", className: "repeats", title: "The filter (F)" }),
    select(EXPORTS, "", save, { id: "export-edited", ariaLabel: "Export" }),
    button("Keys", () => change({ help: !help }), { id: "keys", ariaPressed: `${Boolean(help)}` }),
    closes && closeButton(),
  );
}

/**
 * @param {EditedUnit} unit
 * @param {EditedSite} shown
 * @param {Contraction[]} spans
 * @param {UnitInContraction | undefined} entry The unit in the contraction at the cursor
 * @param {{ chosen: boolean, offered: boolean }} how It is offered as the second unit of a reassignment or a merge
 */
function unitRow(unit, shown, spans, entry, { chosen, offered }) {
  const accuracy = unit.estimated_accuracy === null ? "" : `est. accuracy ${fixed(unit.estimated_accuracy, 2)}`;
  const duration = `${fixed(unit.duration_ms, 1)} ms${unit.duration_uncertain ? " (uncertain)" : ""}`;
  const lines = [plural(unit.firings, "firing"), `${fixed(unit.amplitude_uv)} µV · ${duration}`, unit.flaw, accuracy];
  const where = spans.length ? `Contraction ${entry?.contraction}: ` : "";
  const content = [
    h(
      "span",
      {},
      h("b", { className: isRejected(unit) ? "rejected" : "" }, `Unit ${unit.id}`),
      " ",
      h("small", {}, lines.filter(Boolean).join(" · ")),
    ),
    entry && h("small", { className: "in-contraction" }, where + entryWords(entry, shown)),
    canvas({ className: "template" }, drawTemplate, unit),
    canvas({ className: "rates" }, drawRates, unit, shown.seconds, spans),
  ];
  const props = { key: unit.id, ariaCurrent: flag(chosen), className: offered ? "offered" : "" };
  return button(content, () => touchUnit(unit.id), { ...props, attrs: { "data-unit": `${unit.id}` } });
}

/**
 * @param {Editor} now
 * @param {EditedUnit | undefined} unit
 * @param {EditorStretch | undefined} seen
 */
function status(now, unit, seen) {
  const { lost, picking, byKey, typed, cursorS, words, alone } = now;
  if (lost) return "needlemg is not running. Every edit that was shown is saved.";
  if (picking && typed) {
    const what = picking.purpose === "merge" ? `Merge into unit ${unit?.id}` : "Give it to";
    return `${what}: unit ${typed}_ · Type another digit, or press Enter. Backspace corrects; Escape cancels.`;
  }
  if (picking) {
    const merging = picking.purpose === "merge";
    if (!byKey) {
      const purpose = merging ? `to merge into unit ${unit?.id}` : "to give this firing to";
      return `In the list of units, choose the one ${purpose}. ${COMMANDS[picking.purpose].button} again cancels.`;
    }
    const what = merging ? `Merge unit ${picking.unit} into unit ${unit?.id}?` : `Give it to unit ${picking.unit}?`;
    return `${what} Press Enter, or the number of another unit. Escape cancels.`;
  }
  const fires = unit && seen?.firings_s[unit.id]?.some((each) => Math.abs(each - cursorS) <= ON_FIRING_S);
  const chosen = unit ? `${fires ? "a firing of " : ""}unit ${unit.id}${alone ? " alone" : ""}` : "no unit chosen";
  return [`${cursorS.toFixed(4)} s`, placeWords(now), chosen, typed && `typed ${typed}_`, words]
    .filter(Boolean)
    .join(" · ");
}

/**
 * @param {Editor} now
 * @param {EditedSite} shown
 */
function buttons(now, { signed }) {
  return Object.entries(COMMANDS).map(([name, command]) => {
    const props = {
      id: `edit-${name}`,
      title: `${command.help} (${command.keys[0]})`,
      className: command.edits ? "" : "repeats",
      disabled: Boolean(command.edits && signed),
      ariaPressed: flag(now.picking?.purpose === name),
    };
    const words = name === "reject" && isRejected(chosenUnit(now)) ? "Accept" : command.button;
    return words && button(words, () => run(command), props);
  });
}

/**
 * Returns the Undo or the Redo button, which names the edit that it would take back or do again.
 * @param {"undo" | "redo"} kind
 * @param {EditedSite} shown
 */
function reversal(kind, { signed, reversals }) {
  const command = COMMANDS[kind];
  const edit = reversals[kind]?.words;
  const props = { id: `edit-${kind}`, title: `${command.help} (${command.keys[0]})`, disabled: signed || !edit };
  return button([h("b", {}, command.help), h("small", {}, edit ?? `Nothing to ${kind}`)], () => run(command), props);
}

function contractionSteps() {
  /** @type {(words: string, name: string) => Child} */
  const step = (words, name) => {
    const command = COMMANDS[name];
    const title = `${command.help} (${command.keys[0]})`;
    return button(words, () => run(command), { id: `edit-${name}`, title, className: "repeats" });
  };
  return h(
    "div",
    { id: "contraction-steps" },
    step("◂", "contractionBefore"),
    step("Contraction ▸", "nextContraction"),
  );
}

function keys() {
  /** @param {string} key */
  const spelt = (key) => key.replace(/\w+$/, (name) => KEY_NAMES[name] ?? name);
  const rows = Object.values(COMMANDS).map((each) =>
    h("div", {}, h("dt", {}, spelt(each.keys[0])), h("dd", {}, each.help)),
  );
  return h("dl", { id: "editor-keys" }, rows);
}
