// The report, inside the page, since a kiosk has no way back from another tab.

import { byId, download } from "./dom.js";

let study, html, asked = 0;

function offer(ready, message) {
  byId("print").disabled = byId("print-summary").disabled = byId("save").disabled = !ready;
  byId("drawing").textContent = message;
}

export async function onShow() {
  byId("paper").srcdoc = "";
  offer(false, study ? "Drawing the report…" : "No study is open.");
  if (!study) return;
  const turn = ++asked;
  try {
    const response = await fetch(`/api/studies/${study.name}/report`);
    const text = await response.text();
    if (turn !== asked) return;
    if (!response.ok) return offer(false, JSON.parse(text).error);
    byId("paper").srcdoc = html = text;
    offer(true, "");
  } catch {
    offer(false, "The instrument did not answer.");
  }
}

export function onStudy(next) {
  study = next;
  if (!byId("report").hidden) onShow();
}

for (const id of ["print", "print-summary"]) {
  byId(id).onclick = () => {
    byId("paper").contentDocument.body.classList.toggle("summary-only", id === "print-summary");
    byId("paper").contentWindow.print();
  };
}
byId("save").onclick = () => download(new Blob([html], { type: "text/html" }), `needlemg-${study.name}.html`);
