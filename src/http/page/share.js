// Copying the view's link and its curl command, and printing.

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

byId("share").addEventListener("click", () => copy(location.href, "Link"));
byId("copy").addEventListener("click", () => copy(byId("curl").textContent || "", "Command"));
byId("print").addEventListener("click", () => print());
