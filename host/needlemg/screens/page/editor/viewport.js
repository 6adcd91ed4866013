// Tracks the stretch of signal that the editor shows, and reads the data for it from the server.

import { remote } from "../shared/core/remote.js";
import { get } from "../shared/core/server.js";
import { state, update } from "../shared/core/store.js";

const FIRST_SPAN_S = 0.5;
const LEAST_SPAN_S = 0.004;
const POLL_MS = 1000;
const WAIT_MS = 5;
const COLUMNS = 3600;
// The screens' worth that is read at once, so that a scroll or a zoom has something to draw until the next answer
// comes.
const SCREENS_READ = 2.5;
const EDGE_SHARE = 0.1;

/**
 * @param {string} name
 * @param {string} epoch
 * @param {Editor["band"]} band
 * @param {number} [unit]
 */
export function openEditor(name, epoch, band, unit) {
  const looking = { middleS: FIRST_SPAN_S / 2, spanS: FIRST_SPAN_S, cursorS: 0, gain: 1, words: "" };
  update({
    dialog: { name: "editor" },
    editor: { address: { name, epoch }, revision: 0, band, unit, ...looking },
  });
}

export const followOtherWindows = () => setInterval(readRevision, POLL_MS);

export const editing = () => (state.dialog?.name === "editor" ? state.editor : undefined);

/** @param {Partial<Editor>} changes */
export const change = (changes) => state.editor && update({ editor: { ...state.editor, ...changes } });

async function readRevision() {
  const asked = editing()?.address;
  if (!asked) return;
  const reply = await get("/api/studies/{name}/revision", { name: asked.name });
  const now = editing();
  if (now?.address !== asked) return;
  if (reply.ok && now.lost) update({ connections: state.connections + 1 });
  const revision = reply.ok ? Math.max(reply.value, now.revision) : now.revision;
  if (revision !== now.revision && now.words === now.editWords) change({ words: "" });
  if (revision !== now.revision || !reply.ok !== Boolean(now.lost)) change({ revision, lost: !reply.ok });
}

/**
 * Returns the site that is being edited, as last read from the server.
 * @param {Editor} editor
 */
export function site({ address, revision, band }) {
  return remote("edited site", `${address.name} ${address.epoch}`, `${revision} ${band}`, () =>
    get("/api/studies/{name}/editor/{epoch}", { ...address, band }),
  );
}

/**
 * Returns the site's contractions. No edit moves them, but a silent signal has a contraction only while it has a unit.
 * @param {Editor} editor
 */
export function contractions(editor) {
  const { address } = editor;
  const hasUnits = Boolean(site(editor).value?.units.length);
  return remote("contractions", `${address.name} ${address.epoch}`, `${hasUnits}`, () =>
    get("/api/studies/{name}/editor/{epoch}/contractions", address),
  );
}

/** Waits until the page has read the site as the last edit left it, since a quick key or touch can come before that. */
export async function upToDate() {
  /** @param {Editor} editor */
  const read = (editor) => site(editor).current && contractions(editor).current;
  for (let now = editing(); now && state.connection === "open" && !read(now); now = editing()) {
    await new Promise((resolve) => setTimeout(resolve, WAIT_MS));
  }
}

/**
 * Returns the signal, the residual and the firings in and around the part that is shown.
 * @param {Editor} editor
 */
export function stretch(editor) {
  const { address, revision, band, middleS, spanS } = editor;
  const screenS = Math.SQRT2 ** Math.ceil(2 * Math.log2(spanS));
  const centreS = (Math.round((2 * middleS) / screenS) * screenS) / 2;
  const seconds = site(editor).value?.seconds;
  const start_s = Math.max(centreS - (SCREENS_READ * screenS) / 2, 0);
  const end_s = Math.min(centreS + (SCREENS_READ * screenS) / 2, seconds ?? Infinity);
  return remote("stretch", `${address.name} ${address.epoch}`, `${revision} ${band} ${start_s} ${end_s}`, () =>
    get("/api/studies/{name}/editor/{epoch}/stretch", { ...address, band, start_s, end_s, columns: COLUMNS }),
  );
}

/**
 * Returns the unit that commands act on: the chosen unit, or the first if none has been chosen.
 * @param {Editor} editor
 */
export function chosenUnit(editor) {
  const units = site(editor).value?.units ?? [];
  return units.find((each) => each.id === editor.unit) ?? (editor.unit === undefined ? units[0] : undefined);
}

/** @param {EditedUnit | undefined} unit */
export const isRejected = (unit) => unit?.flaw === "rejected";

/**
 * Shows `spanS` seconds around `middleS`, or the nearest such stretch that lies within the recording.
 * @param {Editor} editor
 * @param {number} middleS
 */
export function look(editor, middleS, spanS = editor.spanS) {
  const seconds = site(editor).value?.seconds ?? spanS;
  const span = Math.min(Math.max(spanS, LEAST_SPAN_S), seconds);
  change({ spanS: span, middleS: Math.min(Math.max(middleS, span / 2), seconds - span / 2) });
}

/**
 * Multiplies the span that is shown by `factor`. The time `aboutS` stays where it is on the screen.
 * @param {Editor} editor
 * @param {number} factor
 * @param {number} aboutS
 */
export function zoom(editor, factor, aboutS) {
  const spanS = Math.max(editor.spanS * factor, LEAST_SPAN_S);
  look(editor, aboutS + ((editor.middleS - aboutS) * spanS) / editor.spanS, spanS);
}

/**
 * Puts the cursor at `timeS`, and scrolls if the cursor would be near the edge or out of sight.
 * @param {Editor} editor
 * @param {number} timeS
 * @param {Partial<Editor>} changes
 */
export function point(editor, timeS, changes = {}) {
  const cursorS = Math.min(Math.max(timeS, 0), site(editor).value?.seconds ?? 0);
  change({ cursorS, doubtS: undefined, ...changes });
  if (Math.abs(cursorS - editor.middleS) > (0.5 - EDGE_SHARE) * editor.spanS) look(editor, cursorS);
}
