// Words the API's errors for a visitor, and shows each beside the field that caused it.

import { byId, grouped, shortened } from "./dom.js";

/**
 * The fields of the API's problem details that the page uses.
 * @typedef {object} Problem
 * @property {string} code The page adds `unreachable`, for when no reply came.
 * @property {string} detail
 * @property {string} [parameter]
 * @property {string} [suggestion]
 * @property {number} [limit]
 * @property {number} [minimum]
 * @property {{radix: number, first: number, last: number}} [nearest]
 * @property {number} [line]
 * @property {number} [column]
 * @property {string} [cause]
 */

/** An error that carries the service's problem. */
export class ApiError extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/** @typedef {[field: string | null, words: string]} Explanation */
/** @typedef {(problem: Problem, typed: (field: string) => string) => Explanation | null} Explainer */

const quote = (/** @type {string} */ text) => `“${shortened(text)}”`;

const ARCHIVE_FAULT =
  "The archive with these digits cannot be read just now. Try again later, or go to an earlier position.";
const SERVICE_FAULT = "The service cannot work out more digits just now. Try again later.";

/**
 * The messages for problems that no field has caused, by their code.
 * @type {Record<string, string>}
 */
const GENERAL = {
  unreachable: "The service cannot be reached. Check your connection, and try again.",
  rate_limited: "That was too many requests at once. Wait a moment, and try again.",
  archive_damaged: ARCHIVE_FAULT,
  archive_unavailable: ARCHIVE_FAULT,
  body_timeout: SERVICE_FAULT,
  busy: SERVICE_FAULT,
  internal_error: SERVICE_FAULT,
  job_ended: SERVICE_FAULT,
  job_pending: SERVICE_FAULT,
  not_ready: SERVICE_FAULT,
  store_unavailable: SERVICE_FAULT,
};

/** @type {Explainer} */
function explainPosition({ code, limit = 0, nearest }, typed) {
  if (code === "malformed_value") {
    return ["at", `${quote(typed("at"))} is not a position. Type a whole number, such as 762 or 1.5M.`];
  }
  const isUseful = nearest && String(nearest.radix) === (typed("radix") || "10");
  const { first, last } = nearest && isUseful ? nearest : { first: 0, last: 0 };
  const beyond = first > limit ? `, and from ${grouped(first)} to ${grouped(last)}` : "";
  const reach = grouped(first > limit ? limit : Math.max(limit, last));
  return ["at", `There are digits here up to position ${reach}${beyond}. Type one of those.`];
}

/** @type {Explainer} */
function explainSearch({ code, parameter, limit = 0 }, typed) {
  if (parameter === "source") {
    return [null, "No archive can be searched here. Press Search for the proven digits."];
  }
  if (parameter !== "q") return null;
  if (code === "limit_exceeded") {
    return ["q", `That is too long to look for. Shorten it to ${grouped(limit)} digits or fewer.`];
  }
  const hint = typed("radix") === "10" && /^[\da-f\s]+$/i.test(typed("q"))
    ? " For the letters a to f, choose Hex."
    : "";
  return [
    "q",
    `${quote(typed("q"))} is not a number or a date. Type digits, or a date such as July 4 1976.${hint}`,
  ];
}

/**
 * @param {string} field The name of the field that holds the series.
 * @returns {Explainer}
 */
const explainSeries = (field) => ({ code, parameter, suggestion, limit = 0, minimum }, typed) => {
  if (parameter === "terms") {
    return [
      "terms",
      limit
        ? `That is too many terms to plot. Type ${grouped(limit)} or fewer.`
        : "Type a whole number of terms, such as 10.",
    ];
  }
  if (parameter === "level" || parameter === "branch") {
    return [
      parameter,
      `A series with a name has its own ${parameter}. Choose “Usual”, or type a number instead of the name.`,
    ];
  }
  if (code === "series_diverges") {
    return [field, `With so small a number, the series never closes in on π. Type ${minimum} or more.`];
  }
  if (code === "limit_exceeded") {
    return limit && typed(field).split(",").length > limit
      ? [field, `That is too many to compare. Keep ${limit} or fewer.`]
      : [field, "That number is too large to show here. Type a smaller one."];
  }
  const advice = suggestion
    ? `Did you mean ${suggestion}?`
    : "Type a name, such as campbell or chudnovsky, or a whole number, such as 163.";
  return [field, `${quote(typed(field))} has no series here. ${advice}`];
};

/** @type {Explainer} */
function explainCheck({ code, parameter, limit = 0, line, column, cause }, typed) {
  const field = /** @type {HTMLInputElement} */ (byId("file")).value ? "file" : "digits";
  if (code === "limit_exceeded") {
    const words = parameter === "body"
      ? `That is too large to check here. Cut it down to ${grouped(Math.floor(limit / 1000))} kB.`
      : `These digits go past position ${grouped(limit)}, the last that can be checked here. ` +
        "Try earlier ones.";
    return [field, words];
  }
  if (code !== "unreadable_file") {
    return parameter === "start" ? ["start", "Type a whole number, such as 762, or leave this empty."] : null;
  }
  if (parameter === "start") {
    return ["start", "These digits say where they belong. Leave this empty, and let the base be found."];
  }
  const advice = parameter === "strict"
    ? "Remove it, or choose “Allow anything”."
    : typed("start")
    ? "Correct that, and check again."
    : "Correct that, or fill in “From position” if these are not the first digits.";
  return [field, `Line ${line}, column ${column}: ${cause}. ${advice}`];
}

/** @type {Explainer} */
function explainStats({ code, limit = 0 }) {
  return [
    "digits",
    code === "limit_exceeded"
      ? `That is too many to count here. Type ${grouped(limit)} or fewer.`
      : "Type a whole number from 2 up, such as 5000 or 1.5M.",
  ];
}

/** @type {Record<string, Explainer>} */
const EXPLAINERS = {
  digits: explainPosition,
  search: explainSearch,
  stats: explainStats,
  series: explainSeries("series"),
  formula: explainSeries("id"),
  check: explainCheck,
};

/**
 * @param {unknown} error
 * @param {HTMLFormElement} form
 * @returns {Explanation}
 */
function explain(error, form) {
  if (!(error instanceof ApiError)) {
    return [null, "Something went wrong on this page. Reload it, and try again."];
  }
  if (error.problem.code in GENERAL) return [null, GENERAL[error.problem.code]];
  const fields = new FormData(form);
  const query = new URLSearchParams(location.search);
  const typed = (/** @type {string} */ name) =>
    String(fields.get(name) || (name === "at" && query.get("top")) || "");
  return EXPLAINERS[typed("view")](error.problem, typed) ||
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
  showMessage(form, ...explain(error, form));
}

/** @param {HTMLSelectElement} select A list that lacks the value that the URL asks for. */
export function showUnknownChoice(select) {
  const words = "The link asks for something that is not here. Choose from the list.";
  showMessage(/** @type {HTMLFormElement} */ (select.form), select.name, words);
}

/**
 * Shows `words` below the field `name`, or below the form's button if there is no such field.
 * @param {HTMLFormElement} form
 * @param {string | null} name
 * @param {string} words
 */
function showMessage(form, name, words) {
  clearError();
  const field = name && form.querySelector(`[name=${name}], #${name}`);
  let last = (field && field.closest("label")) || /** @type {Element} */ (form.querySelector("button"));
  // The message goes below the field's whole row, so that its neighbours stay where they are.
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
