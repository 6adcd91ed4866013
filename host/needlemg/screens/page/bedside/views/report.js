// The Report view. The report is shown inside the page, since a kiosk has no way back from another tab.

import { remote } from "../../shared/core/remote.js";
import { download, getFile, NOT_RUNNING } from "../../shared/core/server.js";
import { state, update } from "../../shared/core/store.js";
import { h } from "../../shared/core/view.js";
import { button } from "../../shared/views/parts.js";
import { unsavedDrafts } from "../core/drafts.js";
import { revision } from "../core/queries.js";
import { withViewedStudy, wrappingSelect } from "./study_parts.js";

export const report = () =>
  withViewedStudy((study) => {
    const signature = state.report.of === study.name ? state.report.signature : undefined;
    const address = { name: study.name, signature };
    // A report also shows the subject's earlier studies, so a change to any study may change it.
    const { value, error, current } = remote("report", `${study.name} ${signature}`, revision(), async () => {
      const reply = await getFile("/api/studies/{name}/report", address);
      return reply.ok ? { ok: true, value: await reply.value.text() } : reply;
    });
    const disabled = !value || !current || state.connection !== "open";
    const unsaved = unsavedDrafts().some((each) => each.study === study.name);
    const note =
      (state.connection === "lost" ? NOT_RUNNING : error) ??
      (disabled ? "Drawing the report…" : unsaved && "Some text is unsaved, and is not in this report.");
    const file = `needlemg-${study.name}${signature ? `-${signature}` : ""}`;
    const conducted = study.conduction.entered.length > 0;
    return [
      h("iframe", { id: "paper", title: "Report", srcdoc: value ?? "" }),
      h(
        "div",
        { className: "actions" },
        versions(study, signature),
        button("Save PDF", () => download(getFile("/api/studies/{name}/report.pdf", address), `${file}.pdf`), {
          id: "save-pdf",
          className: "primary",
          disabled,
        }),
        button("Print summary", () => print({ summaryOnly: true }), { id: "print-summary", disabled }),
        button("Print all", () => print({ summaryOnly: false }), { id: "print", disabled }),
        button("Save HTML", () => download(getFile("/api/studies/{name}/report", address), `${file}.html`), {
          id: "save",
          disabled,
        }),
        !signature &&
          button(
            conducted ? "Save muscles CSV" : "Save CSV",
            () => download(getFile("/api/studies/{name}/summary.csv", { name: study.name }), `${file}.csv`),
            { id: "csv", disabled },
          ),
        !signature &&
          conducted &&
          button(
            "Save conduction CSV",
            () =>
              download(getFile("/api/studies/{name}/conduction.csv", { name: study.name }), `${file}.conduction.csv`),
            { id: "conduction-csv", disabled },
          ),
        h("span", { id: "drawing" }, note),
      ),
    ];
  });

/**
 * Returns a list from which to choose an earlier signed report, if there is one.
 * @param {Study} study
 * @param {number | undefined} signature
 */
function versions(study, signature) {
  const earlier = study.signed ? study.signatures.slice(0, -1) : study.signatures;
  if (!earlier.length) return undefined;
  /** @type {[string, string][]} */
  const choices = earlier.map((words, at) => [`${at + 1}`, words]);
  choices.unshift(["", study.signed ? "The latest report" : "The amendment so far"]);
  /** @param {string} chosen */
  const choose = (chosen) => update({ report: { of: study.name, signature: Number(chosen) || undefined } });
  return wrappingSelect(choices, `${signature ?? ""}`, choose, { id: "version", ariaLabel: "Which report" });
}

/** @param {{ summaryOnly: boolean }} how */
function print({ summaryOnly }) {
  const paper = /** @type {HTMLIFrameElement} */ (document.getElementById("paper"));
  paper.contentDocument?.body.classList.toggle("summary-only", summaryOnly);
  paper.contentWindow?.print();
}
