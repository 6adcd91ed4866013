// Sends the actions that change a study. Each request names the study, and the revision that the examiner was looking
// at.

import { newId, post } from "./server.js";
import { confirmed, toast } from "./store.js";

/** @typedef {{ name: string, revision: number }} Seen A study as it was shown, read when its turn comes */

/**
 * Each study has its own queue of requests.
 * @type {Map<string, Promise<unknown>>} The last request of each study
 */
const queues = new Map();
/**
 * Holds the revisions that this window made, which count as seen.
 * @type {Set<string>} The revisions that this window made, which it has seen by making them
 */
const ownRevisions = new Set();

/**
 * Sends actions after this window's earlier requests, and asks the examiner any question that the actions raise.
 * @param {Seen} study
 * @param {Action[] | (() => Promise<Action[]>)} actions A function is called when its turn comes.
 * @param {string} id The same for a request that is sent again
 * @returns {Promise<Reply<Schemas["Done"]> | undefined>} Nothing, if the examiner said no
 */
export function send(study, actions, id = newId()) {
  const { name } = study;
  const sent = (queues.get(name) ?? Promise.resolve()).then(async () => {
    const body = { id, seen: study.revision, actions: Array.isArray(actions) ? actions : await actions() };
    let reply = await post("/api/studies/{name}/actions", { name }, body);
    if (!reply.ok && reply.question) {
      if (!(await confirmed(`If you go on, the report will say: ${reply.error}`, "Go on"))) return undefined;
      reply = await post("/api/studies/{name}/actions", { name }, { ...body, confirmed: true });
    }
    if (reply.ok) {
      const { revision: last, words } = reply.value;
      for (const back of words.keys()) ownRevisions.add(`${name} ${last - back}`);
    }
    return reply;
  });
  queues.set(name, sent);
  return sent;
}

/**
 * Returns the revision that was shown, advanced past any revisions that this window made straight after it.
 * @param {Seen} study
 */
export function seenThrough({ name, revision }) {
  let seen = revision;
  while (ownRevisions.has(`${name} ${seen + 1}`)) seen += 1;
  return seen;
}

/**
 * Sends actions as `send` does, and shows any error. This window's own later changes count as seen, since one touch may
 * follow another before the page shows what the first did.
 * @param {Seen} study
 * @param {Action[] | (() => Promise<Action[]>)} actions
 * @returns {Promise<Schemas["Done"] | undefined>} Nothing, if it was not done
 */
export async function act(study, actions) {
  const withOwn = {
    name: study.name,
    get revision() {
      return seenThrough(study);
    },
  };
  const reply = await send(withOwn, actions);
  if (reply && !reply.ok)
    toast(reply.answered ? reply.error : `${reply.error} Look whether that was done before you try again.`);
  return reply?.ok ? reply.value : undefined;
}

/**
 * Sends one action as `act` does, and shows a message that says what was done.
 * @param {Seen} study
 * @param {Action} action
 */
export async function actAndSay(study, action) {
  const done = await act(study, [action]);
  if (done?.words.length) toast(done.words.join(" "), { good: true });
  return done;
}
