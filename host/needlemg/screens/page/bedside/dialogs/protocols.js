// The examiner's saved lists of muscles.

import { post, reported } from "../../shared/core/server.js";
import { confirmed, once, toast } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { closeButton, closer, frame } from "../../shared/dialogs/frame.js";
import { button, form } from "../../shared/views/parts.js";
import { discard, draftOf, textOf } from "../core/drafts.js";
import { savedProtocols, viewedStudy } from "../core/queries.js";
import { MAX_NAME, textBox } from "../views/fields.js";

export function protocols() {
  const inStudy = viewedStudy().value?.muscles.filter((each) => each.shown) ?? [];
  const title = { key: "protocol title", saved: "" };
  const muscles = { key: "protocol muscles", saved: [...new Set(inStudy.map(({ name }) => name))].join(", ") };
  const save = async () => {
    const close = closer();
    const [name, typed] = [textOf(title), [title, muscles].map(draftOf)];
    const listed = textOf(muscles)
      .split(",")
      .map((each) => each.trim())
      .filter(Boolean);
    if (!listed.length || !(await reported(post("/api/protocols", {}, { name, muscles: listed }))).ok) return;
    toast(`The protocol ${name} is saved.`, { good: true });
    discard(...typed);
    close();
  };
  const saved = savedProtocols().map((each) => [
    h("span", { key: each.name }, `${each.name}: ${each.muscles.join(", ")}`),
    button("Remove", () => remove(each.name), { key: each.name }),
  ]);
  return frame(
    { id: "protocol", ariaLabel: "Protocols" },
    form(
      { id: "protocol-form" },
      () => once("protocol", save),
      h("div", { id: "saved-protocols", className: "whole" }, saved),
      textBox("A new protocol's name", title, { name: "title", required: true, maxLength: MAX_NAME }, "whole"),
      textBox("Its muscles, in order, with commas between", muscles, { name: "muscles", required: true }, "whole"),
      h("div", { className: "actions whole" }, closeButton(), h("button", { className: "primary" }, "Save")),
    ),
  );
}

/** @param {string} name */
async function remove(name) {
  if (await confirmed(`The protocol ${name} cannot be brought back.`, "Remove it"))
    reported(post("/api/protocols", {}, { name, muscles: [] }));
}
