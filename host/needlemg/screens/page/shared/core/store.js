// The store, which holds all that the page knows. Views are functions of `state`, and only `update` changes it.

const TOAST_MS = { good: 1200, bad: 3000, character: 40 };

/**
 * Returns the JSON value under `key` in one of the browser's stores, or undefined if it is missing or damaged.
 * @param {Storage} storage
 * @param {string} key
 */
export function recalled(storage, key) {
  try {
    return JSON.parse(storage.getItem(key) ?? "null") ?? undefined;
  } catch {
    return undefined;
  }
}

/** @type {SharedState} */
const initial = {
  connection: "connecting",
  connections: 0,
  remote: {},
  settings: {
    steps: {},
    filters: recalled(localStorage, "filters") ?? { high: 0, low: 0, notch: 0 },
    volume: 40,
    ...recalled(localStorage, "settings"),
  },
  busy: [],
  trace: { colours: new Map() },
};

/** This is the page's present state. A screen that has more fields adds them as it starts. */
export let state = /** @type {Readonly<State>} */ (initial);

/** @type {(() => void)[]} */
const subscribers = [];
let scheduled = false;

/** @param {Partial<State>} changes */
export function update(changes) {
  state = { ...state, ...changes };
  if (scheduled) return;
  scheduled = true;
  queueMicrotask(() => {
    scheduled = false;
    for (const subscriber of subscribers) subscriber();
  });
}

/** @param {() => void} subscriber Runs now, and after each change. */
export function subscribe(subscriber) {
  subscribers.push(subscriber);
  subscriber();
}

/**
 * Calls `changed` whenever the value of `select` changes. Use it for effects other than drawing, such as a sound.
 * @template Value
 * @param {() => Value} select
 * @param {(now: Value, before: Value) => void} changed
 */
export function watch(select, changed) {
  let last = select();
  subscribe(() => {
    const before = last;
    last = select();
    if (last !== before) changed(last, before);
  });
}

/**
 * Changes some settings, and stores them in this browser.
 * @param {Partial<Settings>} changes
 */
export function remember(changes) {
  update({ settings: { ...state.settings, ...changes } });
  localStorage.settings = JSON.stringify(state.settings);
}

// The settings belong to the browser, so follow any change that another window makes.
addEventListener("storage", ({ key }) => {
  if (key === "settings") update({ settings: { ...state.settings, ...recalled(localStorage, "settings") } });
});

/**
 * Shows a message for a short time, which grows with the message's length.
 * @param {string} text
 */
export function toast(text, { good = false } = {}) {
  const shown = { text, good };
  update({ toast: shown });
  const lastsMs = TOAST_MS[good ? "good" : "bad"] + TOAST_MS.character * text.length;
  setTimeout(() => state.toast === shown && update({ toast: undefined }), lastsMs);
}

/**
 * Asks the examiner a question, and says whether the answer was yes.
 * @param {string} text
 * @param {string} yes The words on the button that goes on
 * @returns {Promise<boolean>}
 */
export function confirmed(text, yes) {
  state.question?.answer(false);
  return new Promise((resolve) => {
    /** @param {boolean} answer */
    const answer = (answer) => {
      update({ question: undefined });
      resolve(answer);
    };
    update({ question: { text, yes, answer } });
  });
}

/**
 * Runs `work`, unless work of the same name is still running. While it runs, `state.busy` includes `name`.
 * @template Result
 * @param {string} name
 * @param {() => Promise<Result>} work
 */
export async function once(name, work) {
  if (state.busy.includes(name)) return undefined;
  update({ busy: [...state.busy, name] });
  try {
    return await work();
  } finally {
    update({ busy: state.busy.filter((each) => each !== name) });
  }
}

/** @param {Dialog | undefined} dialog */
export const openDialog = (dialog) => update({ dialog });
export const closeDialog = () => update({ dialog: undefined });
