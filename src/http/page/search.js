// The view that finds digits and marks them in place.

import { ask, link, showCurl } from "./api.js";
import { byId, element, grouped } from "./dom.js";
import { explore } from "./explorer.js";

/** @type {import("./main.js").View} */
export async function search(query, isCurrent) {
  const [q, radix, within] = [query.get("q"), query.get("radix") || "10", query.get("within")];
  const url = link("pi/search", { q: q || "999999", from: query.get("from"), within, radix });
  showCurl(url);
  byId("found").replaceChildren();
  if (!q) return explore(radix, 1, 0);

  const found = await ask(url);
  const deepest = (await ask("status").catch(() => ({ limits: {} }))).limits.on_demand_digits;
  if (!isCurrent()) return;
  const again = (/** @type {import("./api.js").Query} */ change, /** @type {string} */ label) =>
    element("a", { href: link("./", { view: "search", q, from: query.get("from"), within, radix, ...change }) }, label);
  const [match] = found.matches;
  if (match) {
    const position = element("strong", {}, grouped(match.position));
    byId("found").append(`${found.query} starts at position `, position, ".", again({ from: found.next }, "Next match"));
    return explore(radix, match.position, found.query.length);
  }
  byId("found").append(`${found.query} does not occur ${query.has("from") ? "again " : ""}in the first ${grouped(found.searched)} digits.`);
  if (deepest > found.searched) byId("found").append(again({ within: deepest }, `Search the first ${grouped(deepest)}`));
  return explore(radix, 1, 0);
}
