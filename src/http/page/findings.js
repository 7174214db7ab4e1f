// Puts what a search found into words. A match comes first, and what was not found comes after it.

import { element, grouped, shortened } from "./dom.js";

/**
 * The service's reply, with the text that it was asked for.
 * @typedef {object} Findings
 * @property {string} spelling
 * @property {string} query
 * @property {number} searched
 * @property {{position: number}[]} matches
 * @property {number | null} next
 * @property {number} count
 */

const eitherOf = (/** @type {string[]} */ all) =>
  all.length > 1 ? `${all.slice(0, -1).join(", ")} or ${all[all.length - 1]}` : all[0];

/** @param {Findings} found */
function headline({ spelling, matches: [{ position }] }) {
  // The spelling is isolated, so that a right-to-left script cannot reorder the sentence.
  const subject = element("bdi", {}, shortened(spelling));
  return element(
    "p",
    { class: "answer" },
    subject,
    " starts at position ",
    element("strong", {}, grouped(position)),
  );
}

/** @param {Findings} found */
function subjectOf({ spelling, query }) {
  return spelling === query ? "It" : `As the digits ${shortened(query)}, it`;
}

/**
 * @param {Findings[]} tried Each spelling in turn. Only the last may have a match.
 * @param {boolean} isContinued Whether the search began after an earlier match.
 * @param {{next: Node[], archive: Node[]}} links
 */
export function provenFindings(tried, isContinued, { next, archive }) {
  const found = tried[tried.length - 1];
  const range = `in the first ${grouped(found.searched)} digits`;
  const [typed, ...shorter] = tried.filter(({ matches }) => matches.length === 0);
  const others = shorter.length > 0 ? ` Nor does ${eitherOf(shorter.map(({ spelling }) => spelling))}.` : "";
  const miss = typed &&
    `${shortened(typed.query)} does not occur ${isContinued ? "again " : ""}${range}.${others}`;
  if (found.matches.length === 0) return [element("p", {}, miss, ...archive)];

  const times = found.count === 1 ? "once" : `${grouped(found.count)} times`;
  const tally = `${subjectOf(found)} occurs ${times} ${isContinued ? "from there on " : ""}${range}.`;
  if (!miss) return [headline(found), element("p", {}, tally, ...(next.length > 0 ? next : archive))];
  return [
    headline(found),
    element("p", {}, tally, ...next),
    element("small", {}, `The longer ${miss}`, ...archive),
  ];
}

/**
 * @param {Findings} found
 * @param {string} from
 * @param {Node[]} links
 */
export function archivedFindings(found, from, links) {
  if (found.matches.length > 0) {
    const caveat = `${subjectOf(found)} was found in the archive, whose digits are not proven.`;
    return [headline(found), element("p", {}, caveat, ...links)];
  }
  const start = /^\d+$/.test(from) ? grouped(Number(from)) : from;
  const stretch = `from position ${start} to ${
    grouped(found.searched)
  } of the archive, whose digits are not proven.`;
  const end = found.next === null ? " The archive ends there." : "";
  return [element("p", {}, `${shortened(found.query)} does not occur ${stretch}${end}`, ...links)];
}
