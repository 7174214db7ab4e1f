// Routing. The query string is the page's whole state, so every view can be shared.

import { link } from "./api.js";
import { check, MAX_SHARED_LENGTH } from "./check.js";
import { digits } from "./digits.js";
import { byId } from "./dom.js";
import { clearError, showError, showUnknownChoice } from "./errors.js";
import { hideExplorer } from "./explorer.js";
import { formula } from "./formula.js";
import { search } from "./search.js";
import { series } from "./series.js";
import { offerSharing } from "./share.js";
import { stats } from "./stats.js";

/** @typedef {(query: URLSearchParams, isCurrent: () => boolean, isTyping: boolean) => Promise<void>} View */

/** @type {Map<string, View>} */
const VIEWS = new Map(Object.entries({ digits, search, stats, series, formula, check }));
const TYPING_PAUSE_MS = 120;
let renderings = 0;
let typing = 0;

/**
 * @param {URLSearchParams} query
 * @param {boolean} [isTyping] Whether the query comes from the form, which is then left as it is.
 */
async function render(query, isTyping = false) {
  const asked = query.get("view") || "";
  const name = VIEWS.has(asked) ? asked : "digits";
  const rendering = ++renderings;
  const isCurrent = () => rendering === renderings;

  for (const other of VIEWS.keys()) byId(other).hidden = other !== name;
  if (name !== "digits" && name !== "search") hideExplorer();
  for (const tab of document.querySelectorAll("nav a")) {
    if (tab.getAttribute("href") === `?view=${name === "formula" ? "series" : name}`) {
      tab.setAttribute("aria-current", "page");
    } else tab.removeAttribute("aria-current");
  }
  document.title = `piserve: ${name}`;
  clearError();
  offerSharing(byId(name));
  if (!isTyping && !fillForm(byId(name), query)) return hideExplorer();
  await (VIEWS.get(name) || digits)(query, isCurrent, isTyping).catch((error) => {
    if (!isCurrent()) return;
    hideExplorer();
    showError(error);
  });
}

/**
 * Fills a view's form from `query`. A choice may be given by its label, as in `radix=hex`, and `query` then gets its
 * value instead.
 * @param {HTMLElement} section
 * @param {URLSearchParams} query
 * @returns {boolean} Whether every choice is one that the form offers.
 */
function fillForm(section, query) {
  for (const field of section.querySelectorAll("label input[name], textarea")) {
    /** @type {HTMLInputElement} */ (field).value = query.get(field.getAttribute("name") || "") || "";
  }
  const unknown = [...section.querySelectorAll("select")].filter((select) => {
    const asked = (query.get(select.name) || "").toLowerCase();
    const index = [...select.options].findIndex(({ value, text }) =>
      [value, text.toLowerCase()].includes(asked)
    );
    select.selectedIndex = Math.max(index, 0);
    if (asked) query.set(select.name, select.value);
    return asked && index < 0;
  });
  unknown.slice(0, 1).forEach(showUnknownChoice);
  return unknown.length === 0;
}

const renderLocation = () => render(new URLSearchParams(location.search));

/** @param {HTMLFormElement} form */
const fieldsOf = (form) => [...new FormData(form)].map(([name, value]) => [name, String(value).trim()]);

addEventListener("submit", (event) => {
  event.preventDefault();
  clearTimeout(typing);
  const fields = fieldsOf(/** @type {HTMLFormElement} */ (event.target));
  const shared = fields.filter(([, value]) => value.length <= MAX_SHARED_LENGTH);
  history.pushState(null, "", link("./", Object.fromEntries(shared)));
  render(new URLSearchParams(fields));
});

byId("search").addEventListener("input", () => {
  // Any rendering under way is for an earlier text, so it is marked as stale.
  renderings++;
  clearTimeout(typing);
  typing = setTimeout(() => {
    const fields = fieldsOf(/** @type {HTMLFormElement} */ (byId("search").querySelector("form")));
    history.replaceState(null, "", link("./", Object.fromEntries(fields)));
    render(new URLSearchParams(fields), true);
  }, TYPING_PAUSE_MS);
});

addEventListener("click", (event) => {
  const anchor = event.target instanceof Element ? event.target.closest("a") : null;
  // A link inside a plot has no `pathname` of its own.
  const address = anchor && new URL(anchor.getAttribute("href") || "", location.href);
  if (!anchor || !address || address.pathname !== location.pathname) return;
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  history.pushState(null, "", address.href);
  if (address.searchParams.get("view") === "formula") scrollTo(0, 0);
  // Rendering may replace the clicked link, as with "Next match", and the new link should get the focus.
  const result = anchor.closest(".result");
  renderLocation().then(() => {
    const successor = result && result.querySelector("a");
    if (successor) successor.focus();
  });
});

addEventListener("popstate", renderLocation);
renderLocation();
