// The view that finds digits and marks them in place.

import { fetchJson, fetchStatus, link, showCurl } from "./api.js";
import { byId, element, grouped } from "./dom.js";
import { showError } from "./errors.js";
import { explore } from "./explorer.js";
import { archivedFindings, provenFindings } from "./findings.js";
import { shorterSpellings } from "./spellings.js";

/** @typedef {import("./findings.js").Findings} Findings */

// These pauses spare somebody who is still typing a needless computation or a premature error.
const PAUSE_BEFORE_DEEPER_MS = 600;
const PAUSE_BEFORE_ERROR_MS = 1200;

const pause = (/** @type {number} */ ms) => new Promise((resolve) => setTimeout(resolve, ms));
const say = (/** @type {(Node | string)[]} */ ...parts) => byId("found").replaceChildren(...parts);

/**
 * @param {string} words
 * @param {import("./api.js").Query} query
 */
const searchLink = (words, query) => element("a", { href: link("./", { view: "search", ...query }) }, words);

/**
 * @param {string} radix
 * @param {Findings} found
 */
const showMatch = (radix, { matches: [match], query }) =>
  match ? explore(radix, match.position, query.length) : explore(radix, 1, 0);

/** @type {import("./main.js").View} */
export function search(query, isCurrent, isTyping) {
  return (query.get("source") === "archive" ? searchArchive : searchProven)(query, isCurrent, isTyping);
}

/** @type {import("./main.js").View} */
async function searchProven(query, isCurrent, isTyping) {
  const typed = query.get("q") || "";
  const radix = query.get("radix") || "10";
  const from = query.get("from");
  const within = query.get("within");
  // `within` becomes "all" once the stored digits have given no match.
  const range = { within };
  const urlFor = (/** @type {string} */ q) =>
    link("pi/search", { q, from, within: range.within, radix, count: "true" });
  showCurl(urlFor(typed || "999999"));
  if (!/[^\s./-]/.test(typed)) {
    say();
    return explore(radix, 1, 0);
  }

  /** @type {(spelling: string) => Promise<Findings>} */
  const find = (spelling) =>
    fetchJson(urlFor(spelling)).then((reply) => ({ ...reply, spelling }), (error) => {
      if (isCurrent()) say();
      throw error;
    });

  let found = await find(typed).catch(async (error) => {
    // The error is delayed during typing, because half of a month's name is not a mistake yet.
    if (isTyping) await pause(PAUSE_BEFORE_ERROR_MS);
    throw error;
  });
  const status = await fetchStatus();
  const canGoDeeper = !within && status !== null && status.limits.on_demand_digits > found.searched;
  if (found.matches.length === 0 && canGoDeeper && isCurrent()) {
    say(element("p", {}, `Looking beyond the first ${grouped(found.searched)} digits…`));
    await pause(PAUSE_BEFORE_DEEPER_MS);
    if (!isCurrent()) return;
    Object.assign(range, { within: "all" });
    // Where no more digits can be stored, the stored ones still give an answer.
    const deeper = await find(typed).catch((error) => {
      if (isCurrent()) showError(error);
      range.within = within;
      return null;
    });
    found = deeper || found;
  }

  const tried = [found];
  for (const shorter of radix === "10" && !from ? shorterSpellings(typed, found.query) : []) {
    if (found.matches.length > 0 || !isCurrent()) break;
    found = await find(shorter);
    tried.push(found);
  }
  if (!isCurrent()) return;

  showCurl(urlFor(found.matches.length > 0 ? found.spelling : typed));
  const mayHaveMore = found.count > 1 || !range.within;
  const next = searchLink("Next match", { q: found.spelling, from: found.next, within, radix });
  const archive = status ? archiveLinks(status, radix, tried[0]) : [];
  say(...provenFindings(tried, Boolean(from), { next: mayHaveMore ? [next] : [], archive }));
  return showMatch(radix, found);
}

/**
 * The link that takes a search on into the archive, if one reaches further than the search did.
 * @param {import("./api.js").Status} status
 * @param {string} radix
 * @param {Findings} found
 */
function archiveLinks({ archives, limits }, radix, { spelling, query, searched }) {
  const range = archives.find((it) => String(it.radix) === radix && it.last > searched);
  if (!range || limits.archive_search_digits === 0) return [];
  // A match may begin in the last digits that were searched, and end beyond them.
  const from = Math.max(range.first, searched + 2 - query.length);
  return [searchLink("Search on in the archive", { q: spelling, source: "archive", from, radix })];
}

/**
 * Searches one stretch of the archive. The visitor asks for each, since reading a bucket may cost its owner money.
 * @type {import("./main.js").View}
 */
async function searchArchive(query, isCurrent) {
  const radix = query.get("radix") || "10";
  const asked = { q: query.get("q") || "", source: "archive", from: query.get("from") || "1", radix };
  const url = link("pi/search", asked);
  showCurl(url);
  say(element("p", {}, "Searching the archive…"));
  /** @type {Findings} */
  const found = await fetchJson(url).then((reply) => ({ ...reply, spelling: asked.q }), (error) => {
    if (isCurrent()) say();
    throw error;
  });
  if (!isCurrent()) return;
  const words = found.matches.length > 0 ? "Next match" : "Search on in the archive";
  const links = found.next === null ? [] : [searchLink(words, { ...asked, from: found.next })];
  say(...archivedFindings(found, asked.from, links));
  return showMatch(radix, found);
}
