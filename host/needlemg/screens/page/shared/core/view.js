// Draws the page from a description, and changes only what differs, so that the focus, the scrolling and the element
// under a finger stay as they are. Text always goes in as text, never as markup.

/** @typedef {{ draw: (...args: any[]) => void, args: unknown[] }} Painting */
/** @type {WeakMap<Node, { key: string, props: Record<string, unknown> }>} */
const drawn = new WeakMap();
const resized = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (target.isConnected) paint(target);
    else resized.unobserve(target);
  }
});

/**
 * Describes an element. Its props are the DOM's own properties, with `attrs` for attributes. In a list, give each
 * item a `key` that names what it shows.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Props<Tag>} props
 * @param {Child[]} children
 * @returns {Description}
 */
export function h(tag, props = {}, ...children) {
  return { tag, props, children };
}

/**
 * Describes a canvas that is drawn again when its size or one of `args` changes.
 * @template {unknown[]} Args
 * @param {Props<"canvas">} props
 * @param {(canvas: HTMLCanvasElement, ...args: Args) => void} draw
 * @param {Args} args
 * @returns {Description}
 */
export function canvas(props, draw, ...args) {
  return { tag: "canvas", props: { ...props, painting: { draw, args } }, children: [] };
}

/**
 * Updates an element's children to match their description.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function render(parent, children) {
  const wanted = new Map(keyed(children, ""));
  /** @type {Map<string, ChildNode>} */
  const existing = new Map();
  for (const node of [...parent.childNodes]) {
    const key = drawn.get(node)?.key ?? "";
    if (wanted.has(key)) existing.set(key, node);
    else node.remove();
  }
  let next = parent.firstChild;
  for (const [key, child] of wanted) {
    const node = existing.get(key) ?? create(child);
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
    update(node, key, child);
  }
}

/**
 * Pairs each child with a name that tells it from its siblings: its key or id, or else its position.
 * @param {Child[]} children
 * @param {string} path
 * @returns {[string, Description | Element | string][]}
 */
function keyed(children, path) {
  return children.flatMap((child, at) => {
    if (Array.isArray(child)) return keyed(child, `${path}${at}.`);
    if (child === false || child === null || child === undefined || child === "") return [];
    if (child instanceof Element) return [[`#${child.id}`, child]];
    if (typeof child !== "object") return [[`${path}${at}`, `${child}`]];
    const name = child.props.key ?? child.props.id;
    return [[`${child.tag} ${Object.keys(child.props)} ${name === undefined ? path + at : `#${name}`}`, child]];
  });
}

/** @param {Description | Element | string} child */
function create(child) {
  if (child instanceof Element) return child;
  return typeof child === "string" ? document.createTextNode(child) : document.createElement(child.tag);
}

/**
 * @param {ChildNode} node
 * @param {string} key
 * @param {Description | Element | string} child
 */
function update(node, key, child) {
  const before = drawn.get(node)?.props ?? {};
  if (typeof child === "string" || child instanceof Element) {
    if (typeof child === "string" && node.nodeValue !== child) node.nodeValue = child;
    drawn.set(node, { key, props: {} });
    return;
  }
  const element = /** @type {HTMLElement & Record<string, unknown>} */ (node);
  const { key: _, attrs = {}, painting, value, ...properties } = child.props;
  drawn.set(node, { key, props: child.props });
  for (const [name, next] of Object.entries(properties)) if (before[name] !== next) element[name] = next;
  for (const [name, next] of Object.entries(/** @type {Record<string, string>} */ (attrs))) {
    if (element.getAttribute(name) !== next) element.setAttribute(name, next);
  }
  render(element, child.children);
  // Set the value after the children, since a select's value must be one of its options.
  if (value !== undefined && (element.value !== value || !("value" in before))) element.value = value;
  if (painting && !before.painting) resized.observe(element);
  else if (painting && differs(/** @type {Painting} */ (painting), /** @type {Painting} */ (before.painting))) {
    queueMicrotask(() => paint(element));
  }
}

/**
 * @param {Painting} now
 * @param {Painting} before
 */
function differs(now, before) {
  return now.draw !== before.draw || now.args.some((each, at) => each !== before.args[at]);
}

/** @param {Element} element */
function paint(element) {
  const painting = /** @type {Painting | undefined} */ (drawn.get(element)?.props.painting);
  painting?.draw(element, ...painting.args);
}
