// Makes an element's content match new HTML while keeping the nodes that stay, and so their focus and scrolling.
// Children are matched by `data-key`, or failing that by position.

// What the person, and not the server, has set.
const isLocal = (name) => name === "open" || name.startsWith("data-is-");
const keyOf = (node) => node.dataset?.key;

export function morph(element, html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  const focused = document.activeElement;
  matchChildren(element, template.content);
  if (focused !== document.activeElement && focused?.isConnected) focused.focus({ preventScroll: true });
}

function matchChildren(old, fresh) {
  const keyed = new Map();
  const plain = [];
  for (const node of old.childNodes) keyOf(node) === undefined ? plain.push(node) : keyed.set(keyOf(node), node);
  const wanted = [...fresh.childNodes].map((node) => {
    const key = keyOf(node);
    const twin = key === undefined ? plain.shift() : keyed.get(key);
    keyed.delete(key);
    return twin?.nodeName === node.nodeName ? match(twin, node) : node;
  });
  const staying = new Set(wanted);
  for (const node of [...old.childNodes]) if (!staying.has(node)) node.remove();
  let next = old.firstChild;
  for (const node of wanted) {
    if (node === next) next = next.nextSibling;
    else old.insertBefore(node, next);
  }
}

function match(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return old;
  }
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name) && !isLocal(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value && !isLocal(name)) old.setAttribute(name, value);
  }
  if (!("since" in fresh.dataset)) matchChildren(old, fresh);
  return old;
}
