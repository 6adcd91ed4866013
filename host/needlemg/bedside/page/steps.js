// The steps of an examination: the bar over the trace, and the list of muscles.

import { ask, byId, element, markCurrent } from "./dom.js";

let place = {}, study, listed = [], shown = "";
const post = (route, body = {}) => ask(`studies/${study.name}/${route}`, body);
const correcting = () => byId("correct").getAttribute("aria-pressed") === "true";

export const advance = () => study && post("next");
export const offerNext = () => post("offer");

async function choose(muscle) {
  await post("muscles", { muscle, side: place.side, correct: correcting() });
  byId("correct").setAttribute("aria-pressed", false);
}

for (const button of document.querySelectorAll("[data-step]")) button.onclick = () => post("go", { step: button.dataset.step });
byId("next").onclick = advance;
byId("side").onclick = () => post("offer", { side: place.side === "right" ? "left" : "right" });
byId("correct").onclick = () => byId("correct").setAttribute("aria-pressed", !correcting());
byId("other").onsubmit = async (event) => {
  event.preventDefault();
  await choose(event.target.muscle.value);
  event.target.reset();
  document.activeElement.blur();
};

function entry({ name, known }, at) {
  const done = study.muscles.some((each) => each.name === name && each.side === place.side);
  const node = element("button", `${done ? "✓ " : ""}${name}`, { onclick: () => choose(name) });
  node.append(element("small", known ? "gets a finding" : "measured only"));
  markCurrent(node, at === place.offered);
  return node;
}

function show() {
  byId("steps").hidden = !study;
  byId("chooser").hidden = !study || place.step !== "muscle";
  if (!study) return;
  const { side, muscle } = study.details, kept = [...study.rests, ...study.sites];
  for (const button of document.querySelectorAll("[data-step]")) {
    const { step } = button.dataset;
    button.setAttribute("aria-pressed", step === place.step);
    button.lastElementChild.textContent = step === "muscle" ? `${side} ${muscle}` : kept.filter((site) => site.step === step).length || "";
  }
  byId("side").textContent = `Side: ${place.side}`;
  markCurrent(byId("side"), place.offered === listed.length);
  byId("listed").replaceChildren(...listed.map(entry));
}

export async function onConnect() {
  listed = (await ask("muscles")) ?? listed;
  byId("muscles").replaceChildren(...listed.map(({ name }) => element("option", name)));
  show();
}

export function onPlace(next = place) {
  if (shown === (shown = JSON.stringify((place = next)))) return;
  show();
}

export function onStudy(next) {
  study = next;
  show();
}
