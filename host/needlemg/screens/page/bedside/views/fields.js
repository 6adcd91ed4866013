// The input boxes of a form. Their text is a draft (core/drafts.js) until it is saved.

import { h } from "../../shared/core/view.js";
import { options } from "../../shared/views/parts.js";
import { draftOf, flush, textsOf, write } from "../core/drafts.js";
import { FORMS } from "../core/forms.js";

export const MAX_NAME = 64;
export const MAX_TEXT = 2000;
export const AGE_BOX = { inputMode: "numeric", pattern: "[0-9]{1,3}", maxLength: 3 };
export const NUMBER_BOX = { inputMode: "decimal", maxLength: 8 };
/** @type {Side[]} */
export const SIDES = ["right", "left"];

/**
 * @param {Form} form
 * @param {string} name
 * @param {Props<"input">} props
 */
export const textBox = (form, name, props, className = "") =>
  h("label", { className }, FORMS[form.kind].labels[name], h("input", { ...props, ...bound(form, name) }));

/**
 * @param {Form} form
 * @param {string} name
 * @param {Props<"textarea">} props
 */
export const linesBox = (form, name, props) =>
  h("label", { className: "whole" }, FORMS[form.kind].labels[name], h("textarea", { ...props, ...bound(form, name) }));

/**
 * @param {Form} form
 * @param {string} name
 * @param {Parameters<typeof options>[0]} choices
 * @param {Props<"select">} props
 */
export const choiceBox = (form, name, choices, props = {}) =>
  h("label", {}, FORMS[form.kind].labels[name], h("select", { ...bound(form, name), ...props }, options(choices)));

/**
 * Returns a text box that saves itself. In a signed study the box shows the signed text, and not any unsaved text.
 * @param {Form} form
 * @param {Props<"textarea">} props
 */
export function selfSavingBox(form, props) {
  const readOnly = Boolean(form.study?.signed);
  const own = bound(form, "text");
  const key = `${form.study?.name} ${form.kind} ${form.muscle?.id}`;
  const value = readOnly ? form.saved.text : own.value;
  return h("textarea", { key, maxLength: MAX_TEXT, dir: "auto", ...props, ...own, onblur: flush, value, readOnly });
}

/**
 * Returns the props that make an input, a textarea or a select show the form's draft and write to it.
 * @param {Form} form
 * @param {string} name
 */
function bound(form, name) {
  const value = textsOf(form)[name];
  const unsaved = value !== form.saved[name] && !draftOf(form)?.delivered && !FORMS[form.kind].onlyOptions;
  return {
    name,
    value,
    className: unsaved ? "unsaved" : "",
    /** @param {Event} event */
    oninput: (event) => write(form, { [name]: /** @type {HTMLInputElement} */ (event.target).value }),
  };
}
