// Small tools for the page. Text always goes in as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, text = "", properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

export function markCurrent(node, current) {
  if (current) node.setAttribute("aria-current", "true");
  else node.removeAttribute("aria-current");
}

let toastTimer;
export function toast(text, good = false) {
  Object.assign(byId("toast"), { textContent: text, className: good ? "good" : "", hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), 3000 + 40 * text.length);
}

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", "", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
  toast(`Saving ${name} in this browser's downloads.`);
}

// The answer's JSON, or undefined after showing what went wrong. A body makes it a POST.
export async function ask(path, body) {
  const post = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  try {
    const response = await fetch(`/api/${path}`, body ? post : {});
    const answer = await response.json();
    if (response.ok) return answer;
    toast(answer.error ?? response.statusText);
  } catch {
    toast("The instrument did not answer.");
  }
}
