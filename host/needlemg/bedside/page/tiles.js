// A unit as a small picture.

import { element } from "./dom.js";
import { thumbnail } from "./plot.js";

const units = new WeakMap();
const resized = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (target.isConnected) thumbnail(target, units.get(target));
    else resized.unobserve(target);
  }
});

export function tile(unit, tag) {
  const node = element(tag, "", { className: `tile${unit.excluded ? " excluded" : ""}`, title: unit.excluded || unit.grade });
  const canvas = element("canvas");
  units.set(canvas, unit);
  resized.observe(canvas);
  node.append(canvas, element("span", `${unit.id}${unit.excluded ? " ×" : ""}${unit.edit ? " ✎" : ""}`));
  return node;
}
