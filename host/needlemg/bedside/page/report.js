// The report, inside the page, since a kiosk has no way back from another tab.

import { byId, element, toast } from "./dom.js";

let study, html, asked = 0;

function offer(ready, message) {
  byId("print").disabled = byId("save").disabled = !ready;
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

byId("print").onclick = () => byId("paper").contentWindow.print();
byId("save").onclick = () => {
  const href = URL.createObjectURL(new Blob([html], { type: "text/html" }));
  const download = `needlemg-${study.name}.html`;
  element("a", "", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
  toast(`Saving ${download} in this browser's downloads.`);
};
