// Building the page. Strings only ever become text nodes, so nothing typed can become markup.

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * Sets the attributes of `node`, appends its children and returns it.
 * @template {Element} T
 * @param {T} node
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
export function element(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * Cuts a visitor's text down to what fits in a sentence.
 * @param {string} text
 */
export function shortened(text) {
  return text.length > 40 ? `${text.slice(0, 40)}…` : text;
}

/**
 * Formats a count with commas between the thousands.
 * @param {number} count
 */
export function grouped(count) {
  return count.toLocaleString("en-US");
}
