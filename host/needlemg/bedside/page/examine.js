// The examination: the trace, its sound, the warnings, and keeping an epoch.

import { ask, byId, element, toast } from "./dom.js";
import { restTile } from "./discharges.js";
import { showHeard } from "./heard.js";
import { voltage } from "./plot.js";
import { Scope } from "./scope.js";
import { sound } from "./sound.js";
import { advance, offerNext } from "./steps.js";
import { patternTile, tile } from "./tiles.js";

const scope = new Scope(byId("scope"));
const GAINED_HZ = 880, NOTHING_GAINED_HZ = 220;
const STEP_HZ = { rest: 392, slight: 494, strong: 587, muscle: 330 };
let state = {}, keeping = false, shown;

function stepper(id, property, steps, words) {
  const set = (value) => {
    localStorage[property] = scope[property] = value;
    byId(id).value = `${words(value)}/div`;
  };
  set(steps.find((step) => step === Number(localStorage[property])) ?? scope[property]);
  for (const [button, move] of [["down", -1], ["up", 1]]) {
    byId(`${id}-${button}`).onclick = () => set(steps[steps.indexOf(scope[property]) + move] ?? scope[property]);
  }
}
stepper("sweep", "msPerDivision", [2, 5, 10, 20, 50, 100], (ms) => `${ms} ms`);
stepper("gain", "uvPerDivision", [50, 100, 200, 500, 1000, 2000], voltage);

for (const [id, property] of [["freeze", "frozen"], ["trigger", "triggered"]]) {
  byId(id).onclick = () => byId(id).setAttribute("aria-pressed", (scope[property] = !scope[property]));
}

byId("volume").value = localStorage.volume ?? byId("volume").value;
(byId("volume").oninput = () => (sound.volume = (localStorage.volume = byId("volume").value) / 100))();
for (const gesture of ["pointerup", "keydown"]) addEventListener(gesture, () => sound.wake());

byId("range").onclick = () => ask("range", { range_uv: state.range_uv === 2500 ? 10000 : 2500 });
byId("leads").onclick = async () => {
  byId("leads").disabled = true;
  const found = await ask("electrodes", {});
  byId("leads").disabled = false;
  if (!found) return;
  toast(found.text, !found.problem);
  sound.beep(found.problem ? NOTHING_GAINED_HZ : GAINED_HZ);
};
byId("stop-simulating").onclick = () => ask("simulate", { pattern: null });
byId("simulate").onclick = async () => {
  const pattern = byId("pattern").value;
  await ask("simulate", { pattern });
  await ask("studies", { subject: `Simulated ${pattern}`, muscle: "biceps brachii", side: "right", step: "rest" });
};

async function keep() {
  if (keeping) return;
  if (!state.study) return onRefusal("Start a study first, under Studies.");
  if (state.place.step === "muscle") return offerNext();
  byId("keep").disabled = keeping = true;
  if (!(await ask(`studies/${state.study}/keep`, {}))) sound.beep(NOTHING_GAINED_HZ);
  byId("keep").disabled = keeping = false;
}
byId("keep").onclick = keep;
for (const type of ["keydown", "keyup"]) {
  addEventListener(type, (event) => {
    const action = { Space: keep, Enter: advance }[event.code];
    if (!action || byId("examine").hidden || event.target.closest("input[name], dialog")) return;
    event.preventDefault(); // or it would also press whichever button was touched last
    if (type === "keydown" && !event.repeat) action();
  });
}

(function frame() {
  if (!byId("examine").hidden) scope.draw();
  requestAnimationFrame(frame);
})();

export function onSamples(firstIndex, samplesUv) {
  scope.push(firstIndex, samplesUv);
  sound.play(samplesUv);
}

export function onState(next) {
  const step = next.place?.step, atRest = step === "rest" || step === "muscle";
  if (step && next.study === state.study && step !== state.place.step) sound.beep(STEP_HZ[step]);
  state = next;
  showHeard(state.heard, state.spoiled, atRest);
  scope.mark((!atRest && state.heard?.firings) || []);
  byId("keep").hidden = step === "muscle";
  byId("missing").hidden = step === "rest";
  byId("waiting").hidden = state.connected;
  byId("waiting").firstElementChild.hidden = byId("offer").hidden = Boolean(state.simulated || state.offline);
  byId("why").textContent = state.message;
  byId("stop-simulating").hidden = !state.pattern;
  byId("range").textContent = `±${voltage(state.range_uv ?? 2500)}`;
  byId("warnings").replaceChildren(...state.warnings.map((warning) => element("li", warning)));
}

export function onRefusal(text) {
  toast(text);
  sound.beep(NOTHING_GAINED_HZ);
}

const kept = (study) => [...study.rests, ...study.sites].sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));

function latest(site) {
  if (!site) return [element("p", "Keep: one press of the foot switch. Next: two quick presses.")];
  const found = site.discharges ?? site.units, noun = site.discharges ? "discharge" : "unit";
  const caption = element("p", `${site.label}: ${found.length} ${noun}${found.length === 1 ? "" : "s"}. ${[...site.warnings, site.discharges ? shown.synthetic_only : ""].join(" ")}`);
  if (site.units) return [caption, patternTile(site, "div"), ...found.map((unit) => tile(unit, "div"))];
  return [caption, ...(found.length ? found : [null]).map((each) => restTile(site, each, "div"))];
}

export function onStudy(study) {
  const site = study && kept(study).at(-1), same = study && study.name === shown?.name && study.muscle === shown.muscle;
  if (same && kept(study).length > kept(shown).length && !byId("examine").hidden) {
    const gained = site.relaxed || study.diagnosis.unit_count > shown.diagnosis.unit_count || ["moderate", "strong"].includes(site.effort);
    sound.beep(gained ? GAINED_HZ : NOTHING_GAINED_HZ);
  }
  shown = study;
  byId("count").textContent = byId("progress").value = study?.diagnosis.unit_count ?? 0;
  byId("missing").textContent = study?.muscles[study.muscle].missing[0] ?? "";
  byId("latest").replaceChildren(...latest(site));
}
