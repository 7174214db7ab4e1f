// The view of one series: its formula, its partial sums, its derivation and its polynomials.

import { ask, link, showCurl } from "./api.js";
import { byId, element, grouped } from "./dom.js";
import { typeset } from "./mathml.js";
import { partialSums } from "./sums.js";

/** @typedef {Record<string, any>} Reply */

const SERIES = "1/Pi = suminf(n = 0, (6*n)! / ((3*n)! * n!^3) * (z/1728)^n * (a + b*n))";
const PRECISION = 18;
/** A longer number is folded, and shows this many digits at each end. */
const FOLDED_FROM = 32;
const END_DIGITS = 8;
/** Longer polynomials start closed. */
const MOST_OPEN = 10;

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
  return series.id === String(series.r) ? `r = ${series.r}` : series.id;
}

/** @param {Reply} series */
export function formulaLink(series) {
  const branch = series.id === String(series.r) && series.branch === "positive" ? series.branch : null;
  return link("./", { view: "formula", id: series.id, branch });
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
    { class: "card polynomial", ...(coefficients.length <= MOST_OPEN + 1 ? { open: "" } : {}) },
    element("summary", {}, `${name}(X), of degree ${coefficients.length - 1}`),
    element("dl", {}, ...rows.reverse().flat()),
  );
}

/** @param {Reply} exact */
function polynomials(exact) {
  return [
    element("p", {}, "j = 1728/z is a real root of H, and G gives t = 1 − 6a/b. H′ is the derivative of H."),
    line(`t = G(j) / (${-exact.discriminant} * (j - 1728) * H_prime(j))`),
    polynomial("H", exact.j_polynomial),
    polynomial("G", exact.t_polynomial),
  ];
}

/** @param {{name: string, formula: string, value: string}} step */
function step({ name, formula, value }) {
  return element("li", {}, line(`${name} = ${formula}`), element("small", { class: "digits" }, `≈ ${value}`));
}

/**
 * @param {string} path
 * @param {string | null} branch
 * @param {boolean} isExact
 */
function downloads(path, branch, isExact) {
  const source = isExact ? `${path}/exact` : path;
  const formats = [["LaTeX", "latex"], ["PARI/GP", "gp"], ["JSON", "json"]];
  return formats.map(([name, format]) => element("a", { href: link(source, { branch, format }) }, name));
}

/** @type {import("./main.js").View} */
export async function formula(query, isCurrent) {
  const [path, branch] = [`series/${encodeURIComponent(query.get("id") || "campbell")}`, query.get("branch")];
  const url = link(path, { branch, precision: PRECISION });
  showCurl(url);
  byId("one-series").hidden = true;
  /** @type {Reply} */
  const series = await ask(url);
  const [sums, exact] = await Promise.all([
    partialSums(path, branch, series.digits_per_term),
    ask(link(`${path}/exact`, { branch })).catch((/** @type {Error} */ refusal) => refusal),
  ]);
  if (!isCurrent()) return;

  const facts = [`${series.digits_per_term.toFixed(2)} digits a term`, `${series.branch} branch`];
  if (series.id !== String(series.r)) facts.push(`r = ${series.r}`);
  if (series.degree) facts.push(`degree ${grouped(series.degree)}`);
  if (series.authors) facts.push(`${series.authors}, ${series.year}`);
  byId("series-name").textContent = title(series);
  byId("series-facts").textContent = facts.join(" · ");
  byId("series-formula").replaceChildren(
    line(SERIES),
    ...["z", "a", "b"].map((name) => line(`${name} ≈ ${decimal(series[name])}`)),
  );
  byId("downloads").replaceChildren(...downloads(path, branch, !(exact instanceof Error)));
  byId("sums").replaceChildren(sums);
  byId("route").textContent = series.derivation === "radicals"
    ? "From radicals alone, with no use of π."
    : "No radicals are known here, so these steps take π as an input. " +
      "Only the polynomials can give its digits.";
  byId("steps").replaceChildren(...series.steps.map(step));
  byId("polynomials").replaceChildren(
    ...(exact instanceof Error ? [element("p", {}, `None: ${exact.message}.`)] : polynomials(exact)),
  );
  byId("one-series").hidden = false;
}
