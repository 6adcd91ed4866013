// Ties the views to the instrument. All state lives in the server, so a reload or a second tab loses nothing.

import { onClock } from "./clock.js";
import { ask, byId, markCurrent } from "./dom.js";
import * as examine from "./examine.js";
import "./keyboard.js";
import * as report from "./report.js";
import * as review from "./review.js";
import * as steps from "./steps.js";
import * as studies from "./studies.js";
import * as summary from "./summary.js";

const views = { examine, review, summary, report, studies };
let state = {}, study, loads = 0;

function route() {
  const shown = Object.hasOwn(views, location.hash.slice(1)) ? location.hash.slice(1) : "examine";
  for (const button of document.querySelectorAll("[data-view]")) {
    byId(button.dataset.view).hidden = button.dataset.view !== shown;
    markCurrent(button, button.dataset.view === shown);
    button.onclick = () => (location.hash = button.dataset.view);
  }
  views[shown].onShow?.();
  showHeader();
}

function showHeader() {
  const { subject, age, side, muscle } = study?.details ?? {};
  byId("who").textContent = study ? [subject, age === null ? "" : `${age} y`, byId("review").hidden ? "" : `${side} ${muscle}`].filter(Boolean).join(" · ") : "No study open";
  byId("simulated").hidden = !(study?.simulated || (state.simulated && !byId("examine").hidden));
}

async function loadStudy() {
  const turn = ++loads;
  const loaded = state.study ? await ask(`studies/${state.study}`) : undefined;
  if (turn !== loads) return;
  study = loaded;
  showHeader();
  for (const view of [steps, ...Object.values(views)]) view.onStudy(study);
}

function onState(next) {
  const previous = state;
  state = next;
  examine.onState(state);
  steps.onPlace(state.place);
  onClock(state.clock);
  showHeader();
  if (previous.notice && state.notice?.text && state.notice.number !== previous.notice.number) examine.onRefusal(state.notice.text);
  if (!state.offline && (state.revision !== previous.revision || state.study !== previous.study || state.place.muscle !== previous.place.muscle)) loadStudy();
}

function connect() {
  const socket = new WebSocket(`ws://${location.host}/live`);
  socket.binaryType = "arraybuffer";
  socket.onopen = steps.onConnect;
  socket.onmessage = ({ data }) => {
    if (typeof data === "string") onState(JSON.parse(data));
    else examine.onSamples(new Float64Array(data, 0, 1)[0], new Float32Array(data, 8));
  };
  socket.onclose = () => {
    onState({ offline: true, connected: false, warnings: [], message: "The instrument is not running. Trying again…" });
    setTimeout(connect, 1000);
  };
}

addEventListener("hashchange", route);
route();
connect();
