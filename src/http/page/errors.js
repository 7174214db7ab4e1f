// Refusals in a visitor's words, each beside the field that caused it.

import { byId, grouped } from "./dom.js";

/** What the service said, in the words of its API. */
export class Refusal extends Error {
  /** @param {{status: number, detail: string, limit?: number}} problem The status is 0 if nothing came. */
  constructor({ status, detail, limit }) {
    super(detail);
    this.status = status;
    this.limit = limit;
  }
}

/** @typedef {[field: string | null, words: string]} Explanation */
/** @typedef {(refusal: Refusal, typed: (field: string) => string) => Explanation | null} Explainer */

const quote = (/** @type {string} */ text) => `“${text.length > 40 ? `${text.slice(0, 40)}…` : text}”`;

/** The API opens a refusal with the parameter that it is about. */
const isAbout = (/** @type {Refusal} */ refusal, /** @type {string} */ name) =>
  new RegExp(`^${name}[: ]`).test(refusal.message);

/** @type {Explainer} */
function position({ status, limit = 0, message }, typed) {
  if (status === 400) {
    return ["at", `${quote(typed("at"))} is not a position. Type a whole number, such as 762 or 1.5M.`];
  }
  const range = message.match(/nearest range is positions (\d+) to (\d+) in radix (\d+)/);
  const [first, last] = range && range[3] === (typed("radix") || "10") ? range.slice(1).map(Number) : [0, 0];
  const beyond = first > limit ? `, and from ${grouped(first)} to ${grouped(last)}` : "";
  const reach = grouped(first > limit ? limit : Math.max(limit, last));
  return ["at", `There are digits here up to position ${reach}${beyond}. Type one of those.`];
}

/** @type {Explainer} */
function sought(refusal, typed) {
  if (isAbout(refusal, "the length")) {
    return [
      "q",
      `That is too long to look for. Shorten it to ${grouped(refusal.limit || 0)} digits or fewer.`,
    ];
  }
  if (!isAbout(refusal, "q")) return null;
  const hint = typed("radix") === "10" && /^[\da-f\s]+$/i.test(typed("q"))
    ? " For the letters a to f, choose Hex."
    : "";
  return [
    "q",
    `${quote(typed("q"))} is not a number or a date. Type digits, or a date such as July 4 1976.${hint}`,
  ];
}

/**
 * @param {string} field The one that names the series.
 * @returns {Explainer}
 */
const series = (field) => (refusal, typed) => {
  const { status, message, limit = 0 } = refusal;
  if (isAbout(refusal, "terms")) {
    return [
      "terms",
      status === 400 || !limit
        ? "Type a whole number of terms, such as 10."
        : `That is too many terms to plot. Type ${grouped(limit)} or fewer.`,
    ];
  }
  for (const choice of ["level", "branch"].filter((name) => isAbout(refusal, name))) {
    return [
      choice,
      `A series with a name has its own ${choice}. Choose “Usual”, or type a number instead of the name.`,
    ];
  }
  if (isAbout(refusal, "the number of series")) {
    return [field, `That is too many to compare. Keep ${limit} or fewer.`];
  }
  const [, least] = message.match(/use (\d+) or more/) || [];
  if (least) {
    return [field, `With so small a number, the series never closes in on π. Type ${least} or more.`];
  }
  if (status === 422) return [field, "That number is too large to show here. Type a smaller one."];
  const [, meant] = message.match(/did you mean (\S+)\?/) || [];
  const advice = meant
    ? `Did you mean ${meant}?`
    : "Type a name, such as campbell or chudnovsky, or a whole number, such as 163.";
  return [field, `${quote(typed(field))} has no series here. ${advice}`];
};

/** @type {Explainer} */
function checked(refusal) {
  const { status, message, limit = 0 } = refusal;
  const field = /** @type {HTMLInputElement} */ (byId("file")).value ? "file" : "digits";
  if (status === 413) {
    return [
      field,
      `That is too large to check here. Cut it down to ${grouped(Math.floor(limit / 1000))} kB.`,
    ];
  }
  if (status === 422) {
    return [
      field,
      `These digits go past position ${grouped(limit)}, the last that can be checked here. Try earlier ones.`,
    ];
  }
  if (isAbout(refusal, "start")) return ["start", "Type a whole number, such as 762, or leave this empty."];
  if (message.includes("start is given")) {
    return [
      "start",
      "Your digits have a point, so they are the first ones. Leave this empty, or remove the point.",
    ];
  }
  if (message.includes("leave out start")) {
    return ["start", "This file says where it belongs. Leave this empty, and let the base be found."];
  }
  const [cause, ...advice] = message
    .replace(/give start/, "fill in “From position”")
    .replace(/strict allows only.*/, "remove it, or choose “Allow anything”")
    .replace(/, which is read only without strict.*/, "; choose “Allow anything”")
    .replace(/radix/g, "base")
    .split("; ");
  const sentence = (/** @type {string} */ text) => `${text[0].toUpperCase()}${text.slice(1)}.`;
  return [field, [cause, advice.join("; ") || "correct that, and check again"].map(sentence).join(" ")];
}

/** @type {Record<string, Explainer>} */
const EXPLAINERS = {
  digits: position,
  search: sought,
  series: series("series"),
  formula: series("id"),
  check: checked,
};

/**
 * @param {unknown} error
 * @param {HTMLFormElement} form
 * @returns {Explanation}
 */
function explain(error, form) {
  if (!(error instanceof Refusal)) {
    return [null, "Something went wrong on this page. Reload it, and try again."];
  }
  const { status, message } = error;
  if (status === 0) return [null, "The service cannot be reached. Check your connection, and try again."];
  if (status === 429) return [null, "That was too many requests at once. Wait a moment, and try again."];
  if (status >= 500 && message.includes("archive")) {
    return [
      null,
      "The archive with these digits cannot be read just now. Try again later, or go to an earlier position.",
    ];
  }
  if (status >= 500 || status === 408) {
    return [null, "The service cannot work out more digits just now. Try again later."];
  }
  const [fields, query] = [new FormData(form), new URLSearchParams(location.search)];
  const typed = (/** @type {string} */ name) =>
    String(fields.get(name) || (name === "at" && query.get("top")) || "");
  return EXPLAINERS[typed("view")](error, typed) ||
    [null, "This link is damaged. Press the button above to start afresh."];
}

export function clearError() {
  byId("error").hidden = true;
  byId("error").textContent = "";
  for (const field of document.querySelectorAll("[aria-invalid]")) {
    field.removeAttribute("aria-invalid");
    field.removeAttribute("aria-describedby");
  }
}

/** @param {unknown} error */
export function showError(error) {
  const form = /** @type {HTMLFormElement} */ (document.querySelector("section:not([hidden]) form"));
  place(form, ...explain(error, form));
}

/** @param {HTMLSelectElement} select The address names something that it does not offer. */
export function showUnknownChoice(select) {
  place(
    /** @type {HTMLFormElement} */ (select.form),
    select.name,
    "The link asks for something that is not here. Choose from the list.",
  );
}

/**
 * @param {HTMLFormElement} form
 * @param {string | null} name
 * @param {string} words
 */
function place(form, name, words) {
  clearError();
  const field = name && form.querySelector(`[name=${name}], #${name}`);
  let last = (field && field.closest("label")) || /** @type {Element} */ (form.querySelector("button"));
  // Below the field's own row, so that its neighbours stay where they are.
  const { bottom } = last.getBoundingClientRect();
  for (const other of form.querySelectorAll("label, button")) {
    if (other.getBoundingClientRect().top < bottom) last = other;
  }
  last.after(byId("error"));
  if (field) {
    field.setAttribute("aria-invalid", "true");
    field.setAttribute("aria-describedby", "error");
  }
  byId("error").hidden = false;
  byId("error").textContent = words;
}
