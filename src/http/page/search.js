// The view that finds digits and marks them in place.

import { fetchJson, link, showCurl } from "./api.js";
import { byId, element, grouped } from "./dom.js";
import { showError } from "./errors.js";
import { explore } from "./explorer.js";
import { shorterSpellings } from "./spellings.js";

/**
 * @typedef {object} Findings
 * @property {string} query
 * @property {number} searched
 * @property {{position: number}[]} matches
 * @property {number | null} next
 * @property {number} count
 */

// These pauses spare somebody who is still typing a needless computation or a premature error.
const PAUSE_BEFORE_DEEPER_MS = 600;
const PAUSE_BEFORE_ERROR_MS = 1200;

const pause = (/** @type {number} */ ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** @type {import("./main.js").View} */
export async function search(query, isCurrent, isTyping) {
  const typed = query.get("q") || "";
  const radix = query.get("radix") || "10";
  const from = query.get("from");
  const within = query.get("within");
  // `within` becomes "all" once the stored digits have given no match.
  const range = { within };
  const urlFor = (/** @type {string} */ q) =>
    link("pi/search", { q, from, within: range.within, radix, count: "true" });
  const say = (/** @type {(Node | string)[]} */ ...parts) => byId("found").replaceChildren(...parts);
  showCurl(urlFor(typed || "999999"));
  if (!/[^\s./-]/.test(typed)) {
    say();
    return explore(radix, 1, 0);
  }

  /** @type {(q: string) => Promise<Findings>} */
  const find = (q) =>
    fetchJson(urlFor(q)).catch((error) => {
      if (isCurrent()) say();
      throw error;
    });

  let found = await find(typed).catch(async (error) => {
    // The error is delayed during typing, because half of a month's name is not a mistake yet.
    if (isTyping) await pause(PAUSE_BEFORE_ERROR_MS);
    throw error;
  });
  if (found.matches.length === 0 && !within && (await canGoDeeper(found.searched)) && isCurrent()) {
    say(`${found.query} is not in the first ${grouped(found.searched)} digits. Looking further…`);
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

  const reading = found.query === typed
    ? []
    : [element("small", { class: "reading" }, `Looked for ${typed} as the digits ${found.query}.`)];
  const again = from ? "again " : "";
  const miss = `${found.query} does not occur ${again}in the first ${grouped(found.searched)} digits.`;
  let spelling = typed;
  for (const shorter of radix === "10" && !from ? shorterSpellings(typed, found.query) : []) {
    if (found.matches.length > 0 || !isCurrent()) break;
    [spelling, found] = [shorter, await find(shorter)];
  }
  if (!isCurrent()) return;

  const [match] = found.matches;
  showCurl(urlFor(match ? spelling : typed));
  if (!match) {
    say(...reading, miss);
    return explore(radix, 1, 0);
  }
  const subject = spelling === typed ? found.query : `${miss} Written as ${spelling}, it`;
  say(
    ...reading,
    `${subject} starts at position `,
    element("strong", {}, grouped(match.position)),
    tally(found, from),
  );
  if (found.count > 1 || !range.within) {
    const next = link("./", { view: "search", q: spelling, from: found.next, within, radix });
    byId("found").append(element("a", { href: next }, "Next match"));
  }
  return explore(radix, match.position, found.query.length);
}

/** @param {number} searched */
async function canGoDeeper(searched) {
  const status = await fetchJson("status").catch(() => null);
  return status !== null && status.limits.on_demand_digits > searched;
}

/**
 * @param {Findings} found
 * @param {string | null} from
 */
function tally({ count, searched }, from) {
  const times = count === 1 ? "once" : `${grouped(count)} times`;
  return `, and occurs ${times} ${from ? "from there on " : ""}in the first ${grouped(searched)} digits.`;
}
