// Starting, reopening and importing into studies.

import { ask, byId, element, markCurrent, toast } from "./dom.js";

const MAX_IMPORT_MIB = 45; // the server's 64, less what base64 adds
let study;

function row(each) {
  const node = element("button", "", { className: `study ${each.finding ?? ""}`, disabled: Boolean(each.error) });
  if (each.error) {
    node.append(element("span", each.error));
    return node;
  }
  node.append(
    element("b", each.subject),
    element("span", each.finding + (each.simulated ? " (simulated)" : "")),
    element("small", `${each.created.slice(0, 16).replace("T", " ")} · ${each.side} ${each.muscle}`),
    element("small", `${each.units} units`),
  );
  markCurrent(node, each.name === study?.name);
  node.onclick = async () => {
    if ((await ask(`studies/${each.name}/open`, {})) !== undefined) location.hash = "review";
  };
  return node;
}

export async function onShow() {
  const studies = (await ask("studies")) ?? [];
  byId("history").replaceChildren(...(studies.length ? studies.map(row) : [element("p", "No studies yet.", { className: "quiet" })]));
}

export function onStudy(next) {
  study = next;
  byId("import").hidden = !study;
  if (!byId("studies").hidden) onShow();
}

const filled = (form) => Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== ""));

byId("new-study").onsubmit = async (event) => {
  event.preventDefault();
  if (!(await ask("studies", filled(event.target)))) return;
  event.target.reset();
  document.activeElement.blur();
  location.hash = "examine";
};

const base64 = (file) =>
  new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onload: () => resolve(reader.result.split(",")[1] ?? ""), onerror: reject });
    reader.readAsDataURL(file);
  });

byId("import").onsubmit = (event) => {
  event.preventDefault();
  byId("files").click();
};
byId("files").onchange = async ({ target }) => {
  const chosen = [...target.files], button = byId("import").querySelector("button"), caption = button.textContent;
  target.value = "";
  if (chosen.reduce((bytes, file) => bytes + file.size, 0) > MAX_IMPORT_MIB << 20) {
    return toast(`Import at most ${MAX_IMPORT_MIB} MiB at a time.`);
  }
  Object.assign(button, { disabled: true, textContent: "Analysing…" });
  try {
    const files = Object.fromEntries(await Promise.all(chosen.map(async (file) => [file.name, await base64(file)])));
    if ((await ask(`studies/${study.name}/import`, { files, ...filled(byId("import")) })) !== undefined) location.hash = "review";
  } catch {
    toast("Those files could not be read.");
  }
  Object.assign(button, { disabled: false, textContent: caption });
};
