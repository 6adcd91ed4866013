// A site of the jitter step: each pair of fibres, with its discharges superimposed.

import { actAndSay } from "../../shared/core/actions.js";
import { remote } from "../../shared/core/remote.js";
import { get } from "../../shared/core/server.js";
import { canvas, h } from "../../shared/core/view.js";
import { COLOURS, fitted, label, SAMPLES_PER_MS, stroke, surface, trace } from "../../shared/signal/plot.js";
import { button, plural } from "../../shared/views/parts.js";
import { siteText } from "./tiles.js";

/**
 * @param {Study} study
 * @param {Schemas["JitterSite"]} site
 */
export function jitterSite(study, site) {
  const { value: sweeps } = remote(`jitter ${site.name}`, study.name, "", () =>
    get("/api/studies/{name}/jitter/{epoch}", { name: study.name, epoch: site.name }),
  );
  const found = site.pairs.length
    ? plural(site.pairs.length, "pair")
    : "no pair. One needs two sharp, separate spikes, and 50 discharges";
  const discard = () => actAndSay(study, { kind: "discard_site", site: site.name });
  return h(
    "div",
    { key: site.name, className: "jitter-site" },
    h("p", {}, `${siteText(site)}: ${found}.`),
    site.pairs.map((pair, at) => [
      canvas({ ariaLabel: "Superimposed discharges" }, drawSweeps, sweeps?.[at]),
      h("b", {}, pairText(pair)),
    ]),
    !study.signed && button("Discard", discard, { ariaLabel: `Discard ${site.label}` }),
  );
}

/** @param {Schemas["FibrePair"]} pair */
function pairText({ jitter_us: jitterUs, discharges, blocking }) {
  const lone = blocking ? ` · ${Math.floor(100 * blocking)}% lack a spike` : "";
  return `${Math.round(jitterUs)} µs · ${discharges} discharges${lone}`;
}

/**
 * @param {HTMLCanvasElement} element
 * @param {number[][] | undefined} sweeps
 */
function drawSweeps(element, sweeps) {
  const { pen, width, height } = surface(element);
  if (!sweeps?.length) return;
  const y = fitted(sweeps.flat(), height, 4);
  for (const sweep of sweeps) {
    stroke(pen, `${COLOURS.trace}77`, 1, () => trace(pen, (at) => sweep[at], sweep.length, width, y));
  }
  label(pen, `${(sweeps[0].length / SAMPLES_PER_MS).toFixed(0)} ms`, width - 4, 14, "right");
}
