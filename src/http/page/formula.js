// The view of one series: its formula, its partial sums, its derivation and its polynomials.

import { fetchJson, link, showCurl } from "./api.js";
import { byId, element, grouped } from "./dom.js";
import { ApiError } from "./errors.js";
import { typeset } from "./mathml.js";
import { partialSums } from "./sums.js";

/** @typedef {Record<string, any>} Reply */

/** The r that is shown when a level is chosen without a series. */
export const SAMPLE_R = "163";
const PRECISION = 18;
/** A number of this many digits or more is folded, and shows only `END_DIGITS` at each end. */
const FOLDED_FROM = 32;
const END_DIGITS = 8;
/** A polynomial of a higher degree than this starts collapsed. */
const MAX_OPEN_DEGREE = 10;
const FORMATS = [
  ["LaTeX", "latex"],
  ["PARI/GP", "gp"],
  ["Python", "python"],
  ["Wolfram", "wolfram"],
  ["JSON", "json"],
];
const AT_LEVEL_1 = "j = 1728/z is a real root of H, and G gives t = 1 − 6a/b.";
const ABOVE_LEVEL_1 = "The j of the steps above is a real root of H, and G gives their t.";

/** @param {string} formula */
const line = (formula) => element("div", { class: "formula" }, ...typeset(formula));

/**
 * A value in scientific notation, as a formula.
 * @param {string} value
 */
function decimal(value) {
  const [mantissa, power] = value.split("e");
  return power === "0" ? mantissa : `${mantissa} * 10^(${power})`;
}

/** @param {Reply} series */
export function title(series) {
  if (series.id !== String(series.r)) return series.id;
  return series.level > 1 ? `r = ${series.r}, level ${series.level}` : `r = ${series.r}`;
}

/**
 * The `level` and `branch` parameters that are needed beside a series' id to identify it.
 * @param {Reply} series
 */
export function choiceOf({ id, r, branch, level }) {
  const isNumbered = id === String(r);
  return {
    level: isNumbered && level > 1 ? level : null,
    branch: isNumbered && branch === "positive" ? branch : null,
  };
}

/** @param {Reply} series */
export function formulaLink(series) {
  return link("./", { view: "formula", id: series.id, ...choiceOf(series) });
}

/** @param {string} number */
function folded(number) {
  const digits = number.replace("-", "").length;
  if (digits < FOLDED_FROM) return element("span", { class: "digits" }, number);
  const ends = `${number.slice(0, END_DIGITS - digits)}…${number.slice(-END_DIGITS)}`;
  const summary = element("summary", {}, ends, element("small", {}, ` ${grouped(digits)} digits`));
  return element("details", { class: "digits" }, summary, number);
}

/**
 * @param {string} name
 * @param {string[]} coefficients
 */
function polynomial(name, coefficients) {
  const rows = coefficients.map((coefficient, power) => [
    element("dt", {}, ...typeset(`X^${power}`)),
    element("dd", {}, folded(coefficient)),
  ]);
  return element(
    "details",
    { class: "card polynomial", ...(coefficients.length <= MAX_OPEN_DEGREE + 1 ? { open: "" } : {}) },
    element("summary", {}, `${name}(X), of degree ${coefficients.length - 1}`),
    element("dl", {}, ...rows.reverse().flat()),
  );
}

/** @param {Reply} exact */
function polynomials(exact) {
  return [
    element("p", {}, `${exact.level > 1 ? ABOVE_LEVEL_1 : AT_LEVEL_1} H′ is the derivative of H.`),
    line(`t = G(j) / (${-exact.discriminant} * (j - 1728) * H_prime(j))`),
    polynomial("H", exact.j_polynomial),
    polynomial("G", exact.t_polynomial),
  ];
}

/** @param {{name: string, formula: string, radicals?: string, value: string}} step */
function step({ name, formula, radicals, value }) {
  return element(
    "li",
    {},
    line(`${name} = ${radicals || formula}`),
    element("small", { class: "digits" }, `≈ ${value}`),
  );
}

/**
 * @param {string} path
 * @param {import("./api.js").Query} choice
 * @param {Record<string, boolean>} offered Whether the series has each of the routes `radicals` and `exact`.
 */
function downloads(path, choice, offered) {
  const row = (/** @type {string} */ subject, /** @type {string} */ source) =>
    element(
      "p",
      {},
      `${subject}: `,
      ...FORMATS.map(([name, format]) => element("a", { href: link(source, { ...choice, format }) }, name)),
    );
  return [
    offered.radicals ? row("The closed form", `${path}/radicals`) : row("The derivation", path),
    ...(offered.exact ? [row("The polynomials", `${path}/exact`)] : []),
  ];
}

/**
 * Fetches a reply that the series may not have. Only a refusal with the given code is returned, and not thrown.
 * @param {string} url
 * @param {string} code
 * @returns {Promise<Reply | ApiError>}
 */
function fetchUnless(url, code) {
  return fetchJson(url).catch((error) => {
    if (error instanceof ApiError && error.problem.code === code) return error;
    throw error;
  });
}

/** @type {import("./main.js").View} */
export async function formula(query, isCurrent) {
  const choice = { level: query.get("level"), branch: query.get("branch") };
  const usual = Number(choice.level) > 1 ? SAMPLE_R : "campbell";
  const path = `series/${encodeURIComponent(query.get("id") || usual)}`;
  const url = link(path, { ...choice, precision: PRECISION });
  showCurl(url);
  byId("one-series").hidden = true;
  byId("series-name").textContent = "One series";
  /** @type {Reply} */
  const series = await fetchJson(url);
  const [sums, exact, radicals] = await Promise.all([
    partialSums(path, choice, series.digits_per_term),
    fetchUnless(link(`${path}/exact`, choice), "limit_exceeded"),
    fetchUnless(link(`${path}/radicals`, choice), "no_radicals"),
  ]);
  if (!isCurrent()) return;
  const closedForm = radicals instanceof Error ? null : radicals;

  const facts = [
    `${series.digits_per_term.toFixed(2)} digits a term`,
    `level ${series.level}`,
    `${series.branch} branch`,
  ];
  if (series.id !== String(series.r)) facts.push(`r = ${series.r}`);
  if (series.degree) facts.push(`degree ${grouped(series.degree)}`);
  if (closedForm && (closedForm.class_group || []).length > 1) {
    facts.push(`class group ${closedForm.class_group.join(" × ")}`);
  }
  if (series.authors) facts.push(`${series.authors}, ${series.year}`);
  byId("series-name").textContent = title(series);
  byId("series-facts").textContent = facts.join(" · ");
  byId("series-formula").replaceChildren(
    line(series.formula),
    ...["z", "a", "b"].map((name) => line(`${name} ≈ ${decimal(series[name])}`)),
  );
  const offered = { radicals: Boolean(closedForm), exact: !(exact instanceof Error) };
  byId("downloads").replaceChildren(...downloads(path, choice, offered));
  byId("sums").replaceChildren(sums);
  byId("route").textContent = closedForm
    ? "From radicals alone: these steps hold only integers and real roots."
    : "We derive radicals only up to degree 64, where the degree has no prime factor above 5. " +
      "So these steps take π as an input.";
  byId("steps").replaceChildren(...(closedForm || series).steps.map(step));
  byId("polynomials").replaceChildren(
    ...(exact instanceof Error ? [element("p", {}, `None: ${exact.message}.`)] : polynomials(exact)),
  );
  byId("one-series").hidden = false;
  makeWideFormulasFocusable();
}

/** Lets the keyboard focus, and so scroll, each formula that is wider than its box. */
function makeWideFormulasFocusable() {
  for (const formula of document.querySelectorAll(".formula")) {
    if (formula.scrollWidth > formula.clientWidth) formula.setAttribute("tabindex", "0");
    else formula.removeAttribute("tabindex");
  }
}

addEventListener("resize", makeWideFormulasFocusable);
