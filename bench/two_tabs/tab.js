// What the walk adds to each tab: a link that can lose messages, and a user's eyes and finger.

const realFetch = window.fetch.bind(window);
let waiting = 0;

/** While this is "requests" or "answers", every change that the page asks for loses that half. */
window.losing = "";
window.fetch = async (url, options) => {
  const lost = options?.method === "POST" ? window.losing : "";
  waiting += 1;
  try {
    if (lost === "requests") throw new TypeError("The request was lost.");
    const answer = await realFetch(url, options);
    const whole = new Response(await answer.blob(), answer);
    if (lost === "answers") throw new TypeError("The answer was lost.");
    return whole;
  } finally {
    waiting -= 1;
  }
};

const turn = () =>
  new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = resolve;
    port2.postMessage(0);
  });

/** Says whether the page awaits no answer, knows whether the server runs, and has heard of its latest change. */
window.isSettled = async (running) => {
  const store = await import("/shared/core/store.js");
  const revision = running ? (await (await realFetch("/api/state")).json()).revision : undefined;
  for (let calm = 0; calm < 3; calm += 1) {
    await turn();
    if (waiting || store.state.busy.length || store.state.instrument?.revision !== revision) return false;
  }
  const stored = Object.keys(localStorage).filter((key) => key.startsWith("form "));
  return stored.every((key) => store.state.drafts.some((each) => JSON.stringify(each) === localStorage.getItem(key)));
};

const inReach = (selector) =>
  [...document.querySelectorAll(selector)].filter((each) => each.checkVisibility() && !each.closest("[inert]"));

window.readAll = (selector) => inReach(selector).map((each) => (each.matches("input, textarea") ? each.value : each.innerText));

window.touch = (selector, text) => {
  const found = inReach(selector).find((each) => !each.disabled && (!text || each.innerText.includes(text)));
  document.activeElement?.blur();
  found?.click();
  return Boolean(found);
};

window.typeIn = (selector, text) => {
  const [box] = inReach(selector).filter((each) => !each.readOnly);
  if (!box) return false;
  box.focus();
  box.value = text;
  box.dispatchEvent(new Event("input", { bubbles: true }));
  return true;
};
