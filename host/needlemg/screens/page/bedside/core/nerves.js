// Looks up a study's conduction studies, and converts their results to and from the text that a form holds.

const AND = " and ";
const STANDING_ALONE = ["normal", "absent"];

/** @param {Nerve} nerve */
export const nerveTitle = ({ side, nerve, kind }) => `${side} ${nerve} ${kind}`;

/**
 * Says whether two conduction studies are the same and on the same side, or are both undefined.
 * @param {Nerve | undefined} one
 * @param {Nerve | undefined} other
 */
export const sameNerve = (one, other) => (one && nerveTitle(one)) === (other && nerveTitle(other));

/**
 * Returns the results entered for a conduction study, if there are any.
 * @param {Study} study
 * @param {Nerve | undefined} nerve
 */
export const enteredIn = (study, nerve) => study.conduction.entered.find((each) => sameNerve(each, nerve));

/**
 * Returns the conduction studies that have a result or are in the protocol, on either side.
 * @param {Study} study
 */
export const tabledNerves = ({ conduction: { known, entered, planned } }) =>
  known.filter(({ nerve, kind }) =>
    [...entered, ...planned].some((each) => each.nerve === nerve && each.kind === kind),
  );

/** @param {string} segment */
export const segmentWords = (segment) => (segment === "throughout" ? segment : `at the ${segment}`);

/** @param {string} text Such as "reduced and slowed at the wrist" */
export const phrasesOf = (text) => text.split(AND).filter(Boolean);

/**
 * Returns the text with one result added or removed. Adding a result removes any that contradict it.
 * @param {string} text
 * @param {string} touched
 */
export function toggled(text, touched) {
  const given = phrasesOf(text);
  if (given.includes(touched)) return given.filter((each) => each !== touched).join(AND);
  if (STANDING_ALONE.includes(touched)) return touched;
  return [...given.filter((each) => !STANDING_ALONE.includes(each)), touched].join(AND);
}

/**
 * Returns the results that the text stands for, as an action takes them.
 * @param {string} text
 */
export const resultsFrom = (text) =>
  phrasesOf(text).map((phrase) => {
    const [result, ...segment] = phrase.replace(" at the ", " ").split(" ");
    return /** @type {Schemas["Result"]} */ ({
      result: result === "blocked" ? "block" : result,
      segment: segment.join(" "),
    });
  });
