// The view of how often each digit, or each pair of digits, occurs.

import { fetchJson, link, showCurl } from "./api.js";
import { byId, element, grouped } from "./dom.js";
import { frame, shape, ticks } from "./plot.js";

/**
 * @typedef {object} Stats
 * @property {number} radix
 * @property {number} digits
 * @property {number} length
 * @property {number[]} counts
 * @property {number} chi_square
 * @property {number} degrees_of_freedom
 * @property {number} p_value
 * @property {{digit: string, length: number, position: number}} longest_run
 * @property {{digits: string, position: number} | null} last_to_appear
 */

/** Below this mean count, the statistic is not known to follow the χ² distribution. */
const MIN_MEAN_COUNT = 5;
/** A narrower plot has room to name only every other tick of the pairs. */
const MIN_WIDTH_FOR_ALL_TICKS = 500;
const FORMATS = ["csv", "svg", "json"];

const meanOf = (/** @type {Stats} */ { counts }) =>
  counts.reduce((sum, count) => sum + count) / counts.length;
const nounOf = (/** @type {Stats} */ { length }) => length === 1 ? "digit" : "pair";
const spelled = (/** @type {Stats} */ { radix, length }, /** @type {number} */ index) =>
  index.toString(radix).padStart(length, "0");

/**
 * Plots each count's distance from the mean, because bars of the counts themselves would all look alike.
 * @param {Stats} stats
 * @param {number} width
 */
function countsPlot(stats, width) {
  const { counts, radix, length } = stats;
  const mean = meanOf(stats);
  const above = ticks(Math.max(...counts.map((count) => Math.abs(count - mean))), 4);
  const barsPerTick = length === 1 ? 1 : radix * (width < MIN_WIDTH_FOR_ALL_TICKS ? 2 : 1);
  const { x, y, draw } = frame(width, {
    across: [...counts.keys()].filter((index) => index % barsPerTick === 0).map((index) => index + 0.5),
    maxAcross: counts.length,
    tickName: (middle) => spelled(stats, Math.floor(middle)),
    up: [...above.slice(1).reverse().map((tick) => -tick), ...above],
    titles: [length === 1 ? "Digit" : "Pair", `Count, less the mean of ${grouped(Number(mean.toFixed(2)))}`],
  });
  const bars = counts.map((count, index) => {
    const [top, bottom] = [Math.max(count - mean, 0), Math.min(count - mean, 0)].map(y);
    const place = { x: x(index + 0.1), y: top, width: x(0.8) - x(0), height: bottom - top };
    return shape("rect", place, shape("title", {}, `${spelled(stats, index)}: ${grouped(count)}`));
  });
  return draw(`How far the count of each ${nounOf(stats)} lies from the mean; the counts are below`, ...bars);
}

/** @param {Stats} stats */
function evenness(stats) {
  const opening = `In the first ${grouped(stats.digits)} digits, `;
  if (meanOf(stats) < MIN_MEAN_COUNT) return `${opening}the counts are too small to test for evenness.`;
  const test = `χ² = ${stats.chi_square.toFixed(2)} with ${stats.degrees_of_freedom} degrees of freedom`;
  return `${opening}${test}. Random digits would be at least this uneven ${
    (100 * stats.p_value).toFixed(1)
  }% of the time.`;
}

/** @param {Stats} stats */
function landmarks(stats) {
  const { radix, longest_run: run, last_to_appear: last, counts } = stats;
  /** @type {(q: string, position: number) => (Node | string)[]} */
  const placed = (q, position) => [
    element("a", { href: link("./", { view: "search", q, radix }) }, q),
    `, at position ${grouped(position)}. `,
  ];
  const missing = counts.filter((count) => count === 0).length;
  return [
    "The longest run is ",
    ...placed(run.digit.repeat(run.length), run.position),
    ...(last ? [`The last ${nounOf(stats)} to appear is `, ...placed(last.digits, last.position)] : [
      `Of the ${counts.length} ${nounOf(stats)}s, ${missing} ${
        missing === 1 ? "has" : "have"
      } yet to appear.`,
    ]),
  ];
}

/** @type {import("./main.js").View} */
export async function stats(query, isCurrent) {
  const asked = {
    digits: query.get("digits"),
    length: query.get("length") || "1",
    radix: query.get("radix"),
  };
  const url = link("pi/stats", asked);
  showCurl(url);
  byId("counted").hidden = true;
  /** @type {Stats} */
  const reply = await fetchJson(url);
  if (!isCurrent()) return;
  byId("counted").hidden = false;
  byId("evenness").textContent = evenness(reply);
  byId("landmarks").replaceChildren(...landmarks(reply));
  byId("counts-plot").replaceChildren(countsPlot(reply, byId("counts-plot").clientWidth));
  byId("counts").replaceChildren(
    ...reply.counts.map((count, index) =>
      element("div", {}, element("dt", {}, spelled(reply, index)), element("dd", {}, grouped(count)))
    ),
  );
  byId("counts-downloads").replaceChildren(
    "Download: ",
    ...FORMATS.map((format) =>
      element(
        "a",
        { href: link("pi/stats", { ...asked, format }), download: `pi-stats.${format}` },
        format.toUpperCase(),
      )
    ),
  );
}
