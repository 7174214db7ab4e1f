// Copying the view's link and its curl command, downloading digits, and printing.

import { link } from "./api.js";
import { byId } from "./dom.js";

const NOTICE_MS = 4000;
let noticeTimer = 0;

/**
 * @param {string} text
 * @param {string} what
 */
async function copy(text, what) {
  const notice = byId("copied");
  const isCopied = navigator.clipboard &&
    await navigator.clipboard.writeText(text).then(() => true, () => false);
  if (isCopied || copyBySelecting(text)) {
    notice.textContent = `${what} copied.`;
    clearTimeout(noticeTimer);
    noticeTimer = setTimeout(() => notice.replaceChildren(), NOTICE_MS);
  }
}

/**
 * Copies without the Clipboard API, which pages on plain HTTP lack. If this fails too, the text stays selected for
 * the visitor to copy.
 * @param {string} text
 */
function copyBySelecting(text) {
  byId("copied").textContent = text;
  const selection = getSelection();
  if (selection) selection.selectAllChildren(byId("copied"));
  return document.execCommand("copy");
}

/**
 * Puts the buttons below a view's answer.
 * @param {HTMLElement} section
 */
export function offerSharing(section) {
  const above = section.querySelector(".result") || section.querySelector("form");
  if (above) above.after(byId("actions"));
  byId("share").hidden = false;
  byId("copied").replaceChildren();
}

/**
 * Replaces the button that copies the link with the reason why there is no link.
 * @param {string} reason
 */
export function withholdLink(reason) {
  byId("share").hidden = true;
  byId("copied").textContent = reason;
}

/**
 * Points the download at the positions from `first` to `last`. The text has no room for a caveat, so the file's name
 * carries it.
 * @param {string} radix
 * @param {[first: number, last: number]} positions
 * @param {boolean} isArchived
 */
export function offerDownload(radix, [first, last], isArchived) {
  // Without a start, the text begins with the whole digit and the point, as the first row does.
  const range = { start: first === 1 ? null : first, digits: last - first + 1 };
  const name = `pi${radix === "16" ? "-hex" : ""}-${first}-to-${last}${isArchived ? "-not-proven" : ""}.txt`;
  byId("download").setAttribute("href", link("pi", { ...range, radix, format: "text" }));
  byId("download").setAttribute("download", name);
  byId("download").hidden = false;
}

export function withdrawDownload() {
  byId("download").hidden = true;
}

byId("share").addEventListener("click", () => copy(location.href, "Link"));
byId("copy").addEventListener("click", () => copy(byId("curl").textContent || "", "Command"));
byId("print").addEventListener("click", () => print());
