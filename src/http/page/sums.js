// A series' first partial sums against 1/π, with the digits that agree marked.

import { fetchJson, link } from "./api.js";
import { element, grouped } from "./dom.js";

/** @typedef {{terms: number, error: string, correct_digits: number, gained: number}} Measured */

/** The last partial sum that is shown agrees with 1/π to at most about this many digits, unless it is the first. */
const SHOWN_DIGITS = 650;
const MAX_SUMS = 6;
/** The most digits a term for which sums are shown. Even one term of a faster series would fill the page. */
const MAX_DIGITS_PER_TERM = 3000;
/** The number of digits that are shown past the last one that agrees. */
const WRONG_DIGITS = 12;

/**
 * Parses scientific notation into a fixed-point integer with `places` decimal places.
 * @param {string} text
 * @param {number} places
 */
function fixed(text, places) {
  const [mantissa, power] = text.split("e");
  const shift = places + Number(power) - (mantissa.split(".")[1] || "").length;
  const whole = BigInt(mantissa.replace(".", ""));
  const scale = BigInt("1" + "0".repeat(Math.abs(shift)));
  return shift < 0 ? whole / scale : whole * scale;
}

/**
 * The length of the common prefix of two strings.
 * @param {string} a
 * @param {string} b
 */
function agreeing(a, b) {
  const first = [...a].findIndex((digit, index) => digit !== b[index]);
  return first < 0 ? a.length : first;
}

/**
 * @param {Measured} measured
 * @param {string} digits The sum's digits after the point.
 * @param {string} truth Those of 1/π.
 * @param {number} before How many agreed one term earlier.
 */
function row({ terms, error, correct_digits: correct, gained }, digits, truth, before) {
  const now = agreeing(digits, truth);
  const kept = Math.min(before, now);
  const news = terms > 1 && gained > 0 ? `, ${grouped(gained)} of them new` : "";
  // A tiny error can change earlier digits too, as 0.3999 and 0.4000 show.
  const carry = now < correct
    ? ` As written, it differs at digit ${grouped(now + 1)}, because of a carry: ` +
      `the sum goes on ${digits.slice(now, correct + 1)} where 1/π has ${truth.slice(now, correct + 1)}.`
    : "";
  return element(
    "li",
    {},
    element(
      "p",
      {},
      element("strong", {}, terms === 1 ? "1 term" : `${terms} terms`),
      `: ${grouped(correct)} correct ${
        correct === 1 ? "digit" : "digits"
      }${news}. It is off by ${error}.${carry}`,
    ),
    element(
      "p",
      { class: "digits" },
      `0.${digits.slice(0, kept)}`,
      element("mark", {}, digits.slice(kept, now)),
      element("s", {}, `${digits.slice(now, now + WRONG_DIGITS)}…`),
    ),
  );
}

/**
 * @param {string} path
 * @param {import("./api.js").Query} choice
 * @param {number} rate The digits a term.
 */
export async function partialSums(path, choice, rate) {
  if (rate > MAX_DIGITS_PER_TERM) {
    return element("p", {}, `The first term alone gives about ${grouped(Math.round(rate))} digits.`);
  }
  const count = Math.max(1, Math.min(MAX_SUMS, Math.floor(SHOWN_DIGITS / rate)));
  const places = Math.ceil(count * rate) + 4 * WRONG_DIGITS;
  const [{ terms }, { partial_sums: measured }, { value: pi }] = await Promise.all([
    fetchJson(link(`${path}/terms`, { ...choice, count, precision: places })),
    fetchJson(link(`${path}/convergence`, { ...choice, terms: count })),
    fetchJson(link("pi", { digits: places })),
  ]);
  const afterPoint = (/** @type {bigint} */ value) => value.toString().padStart(places, "0");
  const truth = afterPoint(fixed("1e0", 2 * places) / fixed(`${pi}e0`, places));

  let sum = BigInt(0);
  let before = 0;
  const rows = terms.map((/** @type {{value: string}} */ { value }, /** @type {number} */ index) => {
    sum += fixed(value, places);
    const digits = afterPoint(sum);
    const earlier = before;
    before = agreeing(digits, truth);
    return row(measured[index], digits, truth, earlier);
  });
  return element("ol", { class: "sums" }, ...rows);
}
