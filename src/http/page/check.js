// The view that checks the reader's own digits.

import { ask, link, showCurl } from "./api.js";
import { byId, element, grouped } from "./dom.js";

// Longer text is checked but left out of the URL and the curl command.
export const LONGEST_SHARED = 1500;

/** @type {import("./main.js").View} */
export async function check(query, isCurrent) {
  const radix = query.get("radix") || "10";
  const url = link("pi/check", { radix });
  const [file] = /** @type {HTMLInputElement} */ (byId("file")).files || [];
  const text = query.get("digits") || "";
  const isShort = text !== "" && text.length <= LONGEST_SHARED && !text.startsWith("@");
  showCurl(url, file ? `@${file.name}` : isShort ? text : "@digits.txt");
  byId("verdict").replaceChildren();
  if (!file && !text) return;

  const verdict = await ask(url, { method: "POST", body: file || text });
  if (!isCurrent()) return;
  if (verdict.match) {
    const rounding = verdict.rounded ? ", with the last one rounded up" : "";
    byId("verdict").append(element("strong", { class: "right" }, "Right."), ` All ${grouped(verdict.compared)} digits after the point match${rounding}.`);
    return;
  }
  const { position, expected, found } = verdict.first_difference;
  byId("verdict").append(
    "The first wrong digit is at position ", element("strong", {}, grouped(position)), `: π has ${expected} where you have ${found}.`,
    element("a", { href: link("./", { view: "digits", at: position, radix }) }, "See it in place"));
}

// Typing is the later choice, so it replaces a chosen file.
byId("check").addEventListener("input", (event) => {
  if (event.target instanceof HTMLTextAreaElement) /** @type {HTMLInputElement} */ (byId("file")).value = "";
});
