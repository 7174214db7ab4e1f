// The view that jumps to a position.

import { fetchJson, link, showCurl } from "./api.js";
import { explore } from "./explorer.js";

/** @type {import("./main.js").View} */
export async function digits(query, isCurrent) {
  const radix = query.get("radix") || "10";
  const at = query.get("at");
  const curlFrom = (/** @type {string | number} */ start) =>
    showCurl(link("pi", { start, digits: 1000, radix }));
  const typed = at || query.get("top") || "1";
  curlFrom(typed);
  // The service parses the typed position, so the page accepts the same forms and gives the same errors.
  const { start } = await fetchJson(link("pi", { start: typed, digits: 1, radix }));
  if (!isCurrent()) return;
  await explore(radix, start, at ? 1 : 0, (top) => {
    history.replaceState(null, "", link("./", { view: "digits", top, radix }));
    curlFrom(top);
  });
}
