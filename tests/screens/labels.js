// Finds the labels of a page that are cut off or overlap. labels.py loads it before the page's own scripts.

(() => {
  const SLACK = 1; // pixels
  const ARROW = 16; // of a list that drops down, in pixels
  const CONTROLS = "button, select, input, textarea";
  // These lie over the rest on purpose, so what is in one is compared only with what is in the same.
  const LAYERS = "dialog, [role=dialog], #toast, #chooser, #waiting, #editor-keys, thead";

  /** The labels that each canvas has been given since it was last cleared */
  const painted = new WeakMap();
  const { fillText, clearRect } = CanvasRenderingContext2D.prototype;
  Object.assign(CanvasRenderingContext2D.prototype, {
    clearRect(...area) {
      painted.delete(this.canvas);
      clearRect.apply(this, area);
    },
    fillText(text, x, y, ...rest) {
      const ink = this.measureText(text);
      const corners = [
        { x: x - ink.actualBoundingBoxLeft, y: y - ink.actualBoundingBoxAscent },
        { x: x + ink.actualBoundingBoxRight, y: y + ink.actualBoundingBoxDescent },
      ].map((corner) => this.getTransform().transformPoint(corner));
      const own = painted.get(this.canvas) ?? new Map();
      own.set(`${x} ${y}`, {
        text,
        box: DOMQuad.fromQuad({ p1: corners[0], p2: corners[1], p3: corners[0], p4: corners[1] }).getBounds(),
      });
      painted.set(this.canvas, own);
      fillText.call(this, text, x, y, ...rest);
    },
  });

  const shown = (element) => element.checkVisibility({ opacityProperty: true }) && !element.closest("[inert], option, datalist");
  const common = (a, b) => {
    const [left, top] = [Math.max(a.left, b.left), Math.max(a.top, b.top)];
    const [right, bottom] = [Math.min(a.right, b.right), Math.min(a.bottom, b.bottom)];
    return new DOMRect(left, top, Math.max(0, right - left), Math.max(0, bottom - top));
  };
  const overlap = (a, b) => common(a, b).width > SLACK && common(a, b).height > SLACK;
  const where = (element) => `#${element.closest("[id]")?.id ?? "page"}`;

  function boxesOf(node, start, end) {
    const range = new Range();
    range.setStart(node, start);
    range.setEnd(node, end);
    return [...range.getClientRects()].filter((box) => box.width > 0);
  }

  /** Each line of text, and each label on a canvas, as `{ text, element, box }`. */
  function* labels() {
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      const { data, parentElement: element } = texts.currentNode;
      if (!data.trim() || !shown(element)) continue;
      const inset = 0.15 * Number.parseFloat(getComputedStyle(element).fontSize); // a line is taller than its letters
      for (const { x, y, width, height } of boxesOf(texts.currentNode, data.search(/\S/), data.trimEnd().length))
        yield {
          text: data,
          node: texts.currentNode,
          element,
          box: new DOMRect(x, y + inset, width, height - 2 * inset),
        };
    }
    for (const element of [...document.querySelectorAll("canvas")].filter(shown)) {
      const { left, top } = element.getBoundingClientRect();
      for (const { text, box } of painted.get(element)?.values() ?? []) {
        const [x, y] = [left + element.clientLeft + box.x, top + element.clientTop + box.y];
        if (text.trim()) yield { text, element, box: new DOMRect(x, y, box.width, box.height) };
      }
    }
  }

  /** The part of a box that is in sight, and whether any of it cannot be brought into sight by scrolling down. */
  function clipped(box, element) {
    let [seen, cut, scrolls] = [box, false, false];
    for (let around = element; around; around = around.parentElement) {
      const { overflowY, position } = getComputedStyle(around);
      const page = around === document.documentElement;
      if (!page && overflowY === "visible" && !around.matches("button, canvas")) continue;
      const edge = page ? new DOMRect(0, 0, innerWidth, innerHeight) : around.getBoundingClientRect();
      scrolls ||= ["auto", "scroll"].includes(overflowY) && edge.height >= box.height;
      cut ||= box.left < edge.left - SLACK || box.right > edge.right + SLACK;
      cut ||= !scrolls && (box.top < edge.top - SLACK || box.bottom > edge.bottom + SLACK);
      seen = common(seen, edge);
      if (position === "fixed") break;
    }
    return { seen, cut };
  }

  /** The first word of a button or a heading that is split between two lines. */
  function brokenWord({ node, element }) {
    if (!node || !element.closest("button, th")) return undefined;
    const words = [...node.data.matchAll(/\p{L}+/gu)];
    const onTwoLines = (boxes) => boxes.some((box) => box.top > boxes[0].top + box.height / 2);
    return words.find(({ 0: word, index }) => onTwoLines(boxesOf(node, index, index + word.length)))?.[0];
  }

  /** The chosen line of a list, or the hint in an empty box, if there is no room for it. */
  function tooLong(control) {
    const list = control instanceof HTMLSelectElement;
    const text = list ? control.selectedOptions[0]?.text : !control.value && control.placeholder;
    const style = getComputedStyle(control);
    const pen = Object.assign(new OffscreenCanvas(1, 1).getContext("2d"), {
      font: `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`,
    });
    const padding = Number.parseFloat(style.paddingLeft) + Number.parseFloat(style.paddingRight);
    const room = control.clientWidth - padding - (list && style.appearance !== "none" ? ARROW : 0);
    return text && pen.measureText(text).width > room + SLACK ? text : undefined;
  }

  window.faultyLabels = () => {
    const faults = new Set();
    const named = ({ text, element }) => `“${text.trim().slice(0, 50)}” in ${where(element)}`;
    const placed = (each) => ({ ...each, ...clipped(each.box, each.element), layer: each.element.closest(LAYERS) });
    const all = [...labels()].map(placed);
    const controls = [...document.querySelectorAll(CONTROLS)]
      .filter(shown)
      .map((element) => placed({ element, box: element.getBoundingClientRect() }));
    all.forEach((label, at) => {
      if (label.cut) faults.add(`${named(label)} is cut off`);
      if (brokenWord(label)) faults.add(`${named(label)} is broken in the middle of a word`);
      const meets = (other) => other.layer === label.layer && overlap(label.seen, other.seen);
      for (const other of all.slice(at + 1).filter(meets))
        if (!label.node || other.node !== label.node) faults.add(`${named(label)} overlaps ${named(other)}`);
      for (const { element } of controls.filter(meets))
        if (!label.cut && !element.contains(label.element))
          faults.add(`${named(label)} overlaps a control in ${where(element)}`);
    });
    for (const { element, cut } of controls.filter((each) => each.element.matches("select, input"))) {
      const text = cut ? element.ariaLabel || element.name : tooLong(element);
      if (text) faults.add(`${named({ text, element })} is cut off`);
    }
    return [...faults];
  };
})();
