// The view that checks the visitor's own digits.

import { fetchJson, link, showCurl } from "./api.js";
import { byId, element, grouped } from "./dom.js";
import { withholdLink } from "./share.js";

// The longest text that goes into the URL and the curl command. Longer text is still checked.
export const MAX_SHARED_LENGTH = 1500;
// The shortest run of uncompared digits that the verdict mentions.
const NOTABLE_RUN = 8;

/** @typedef {{line: number, column: number}} Place */
/** @typedef {{digits: number, longest: Place & {digits: number}}} Unread */
/**
 * @typedef {object} Difference
 * @property {number} position
 * @property {string} expected
 * @property {string} found
 * @property {string} kind
 * @property {string} before
 * @property {string} after
 */

/** @type {import("./main.js").View} */
export async function check(query, isCurrent) {
  const url = link("pi/check", {
    radix: query.get("radix"),
    start: query.get("start"),
    strict: query.get("strict"),
  });
  const [file] = /** @type {HTMLInputElement} */ (byId("file")).files || [];
  const text = query.get("digits") || "";
  const isShort = text !== "" && text.length <= MAX_SHARED_LENGTH && !text.startsWith("@");
  showCurl(url, file ? `@${file.name}` : isShort ? text : "@digits.txt");
  byId("verdict").replaceChildren();
  if (!file && !text) return;
  if (file || text.length > MAX_SHARED_LENGTH) withholdLink("A file or a long text does not fit in a link.");

  const verdict = await fetchJson(url, { method: "POST", body: file || text });
  if (!isCurrent()) return;
  if (verdict.match) {
    const rounding = verdict.rounded ? ", with the last one rounded up" : "";
    const count = ` All ${grouped(verdict.compared)} digits after the point match${rounding}.`;
    byId("verdict").append(element("strong", { class: "right" }, "Right."), count);
  } else {
    byId("verdict").append(...explain(verdict.first_difference, verdict));
  }
  const radix = `Read in base ${verdict.radix} from position ${grouped(verdict.start)}`;
  byId("verdict").append(element("small", {}, `${radix}: ${place(verdict.from)} to ${place(verdict.to)}.`));
  byId("verdict").append(...remarks(verdict).map((remark) => element("small", {}, remark)));
}

/** @param {Place} place */
function place({ line, column }) {
  return `line ${grouped(line)}, column ${grouped(column)}`;
}

/**
 * Sentences on the other numbers that were compared, and on the digits that were not.
 * @param {{match: boolean, number_count: number, unread: Unread | null}} verdict
 */
function remarks({ match, number_count: count, unread }) {
  const said = [];
  if (count > 1) {
    const which = match ? ", and all match. This is the longest." : ". This is the first that differs.";
    said.push(`${grouped(count)} numbers were compared${which}`);
  }
  if (unread && unread.longest.digits >= NOTABLE_RUN) {
    const longest = `The longest run, of ${grouped(unread.longest.digits)}, is at ${place(unread.longest)}.`;
    said.push(`${grouped(unread.digits)} other digits were not compared. ${longest}`);
  }
  return said;
}

/**
 * @param {Difference} difference
 * @param {{differences: number, counted_until?: number, radix: number}} verdict
 */
function explain({ position, expected, found, kind, before, after }, verdict) {
  const { differences, counted_until: last, radix } = verdict;
  const scope = last === undefined ? "In all" : `Up to position ${grouped(last)}`;
  const isOnly = differences === 1 && last === undefined;
  const others = isOnly ? "No other differs." : `${scope}, ${grouped(differences)} differ.`;
  const swap = `π has ${expected} where you have ${found}`;
  const mark = (/** @type {string} */ digit) => element("mark", { class: kind }, digit);
  const marked = kind === "missing" ? [mark("‸"), found] : [mark(found)];
  const shown = [
    `The first ${kind} digit is at position `,
    element("strong", {}, grouped(position)),
    `: ${swap}. ${others}`,
    element("code", { class: "yours", "aria-label": "Your digits at that place" }, before, ...marked, after),
  ];
  const view = link("./", { view: "digits", at: position, radix });
  return radix === 2 ? shown : [...shown, element("a", { href: view }, "See it in π")];
}

// Typing in the text area clears any chosen file, because the text is the later choice.
byId("check").addEventListener("input", (event) => {
  if (event.target instanceof HTMLTextAreaElement) /** @type {HTMLInputElement} */ (byId("file")).value = "";
});
