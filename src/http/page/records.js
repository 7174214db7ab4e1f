// The plot of the fastest series of each degree, with the named series among them.

import { grouped } from "./dom.js";
import { formulaLink, title } from "./formula.js";
import { colourStyle, frame, shape, ticks } from "./plot.js";

/**
 * @typedef {object} Ranked
 * @property {string} id
 * @property {number} r
 * @property {string} branch
 * @property {number} degree
 * @property {number} digits_per_term
 * @property {boolean} radicals
 */

/**
 * @param {{records: Ranked[], named: Ranked[]}} reply
 * @param {number} width
 */
export function recordsPlot({ records, named }, width) {
  const all = [...records, ...named];
  const octaves = Math.ceil(Math.log2(Math.max(...all.map((series) => series.degree))));
  const { x, y, draw } = frame(width, {
    across: Array.from({ length: octaves + 1 }, (_, octave) => 2 ** octave),
    scale: Math.log2,
    up: ticks(Math.max(...all.map((series) => series.digits_per_term))),
    titles: ["Degree", "Digits a term"],
  });

  /**
   * @param {Ranked} series
   * @param {number} radius
   */
  function marker(series, radius) {
    const rate = series.digits_per_term.toFixed(2);
    const form = series.radicals ? "with a closed form" : "with no closed form here";
    const words = `${title(series)}: ${rate} digits a term at degree ${grouped(series.degree)}, ${form}`;
    const circle = shape("circle", { cx: x(series.degree), cy: y(series.digits_per_term), r: radius });
    const kind = series.radicals ? "with-radicals" : "without-radicals";
    return shape(
      "a",
      { href: formulaLink(series), "aria-label": words, class: kind },
      shape("title", {}, words),
      circle,
    );
  }

  /** @param {Ranked} series */
  function label(series) {
    const left = x(series.degree);
    const top = y(series.digits_per_term);
    const place = left > width - 90
      ? { x: left, y: top - 12, "text-anchor": "end" }
      : { x: left + 9, y: top + 12, "text-anchor": "start" };
    return shape("text", { class: "name", ...place }, series.id);
  }

  const points = records.map((series) => `${x(series.degree)},${y(series.digits_per_term)}`).join(" ");
  return draw(
    "Digits a term against degree, for the fastest series of each degree and for the named ones",
    shape(
      "g",
      { class: "records" },
      shape("polyline", { points }),
      ...records.map((series) => marker(series, 3.5)),
    ),
    ...named.map((series, index) =>
      shape("g", { style: colourStyle(index) }, marker(series, 6), label(series))
    ),
  );
}
