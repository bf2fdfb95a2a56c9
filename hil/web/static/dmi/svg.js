// Pictures are plain trees, made anew for each display; `patch` brings the page into line.
// A string always becomes a text node, so nothing from the trackside can become markup.

const NAMESPACE = "http://www.w3.org/2000/svg";
const drawn = new WeakMap();

/** `key` keeps an element, and so its focus, among changing siblings. `control`: see controls.js. */
export function node(tag, { key, control, ...attributes } = {}, ...children) {
  const kept = children.flat(Infinity).filter((child) => child);
  return { tag, key, control, attributes, children: kept };
}

export const group = (attributes, ...children) => node("g", attributes, children);

export const at = (x, y, ...children) => group({ transform: `translate(${x} ${y})` }, children);

/** A part of the picture that a script can find by its name. */
export const part = (name, ...children) => group({ key: name, "data-part": name }, children);

export const controlOf = (element) => drawn.get(element)?.control;

export function patch(element, tree) {
  const before = drawn.get(element);
  if (before === tree) return;
  drawn.set(element, tree);
  for (const name in before?.attributes) {
    if (tree.attributes[name] === undefined) element.removeAttribute(name);
  }
  for (const [name, value] of Object.entries(tree.attributes)) {
    if (value !== undefined && value !== before?.attributes[name])
      element.setAttribute(name, value);
  }
  const spare = [...element.childNodes];
  const wanted = tree.children.map((child) => {
    const index = spare.findIndex((each) => fits(each, child));
    const [found] = index < 0 ? [create(child)] : spare.splice(index, 1);
    if (typeof child !== "string") patch(found, child);
    else if (found.data !== child) found.data = child;
    return found;
  });
  for (const each of spare) each.remove();
  wanted.forEach((each, index) => {
    const there = element.childNodes[index] ?? null;
    if (there !== each) element.insertBefore(each, there);
  });
}

function fits(element, child) {
  const tree = drawn.get(element);
  return typeof child === "string" ? !tree : tree?.tag === child.tag && tree.key === child.key;
}

export function create(child) {
  if (typeof child === "string") return document.createTextNode(child);
  return document.createElementNS(NAMESPACE, child.tag);
}
