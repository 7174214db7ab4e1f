// The view that sets series side by side.

import { ask, link, showCurl } from "./api.js";
import { byId, element } from "./dom.js";
import { formulaLink, title } from "./formula.js";
import { colourStyle, plot } from "./plot.js";
import { recordsPlot } from "./records.js";

const CONSTANTS = [["r", "r"], ["z", "z"], ["a", "a"], ["b", "b"], ["λ*", "lambda_star"], ["α", "alpha"]];

/**
 * @param {Record<string, any>} series
 * @param {number} index
 */
function card(series, index) {
  const credit = series.authors
    ? `${series.authors}, ${series.year}`
    : `From ${series.derivation === "modular" ? "the modular route" : "radicals"}`;
  return element(
    "article",
    { class: "card", style: colourStyle(index) },
    element("h2", {}, title(series)),
    element(
      "p",
      {},
      element("strong", {}, `${series.digits_per_term.toFixed(2)} digits a term`),
      element("br", {}),
      credit,
    ),
    element(
      "dl",
      {},
      ...CONSTANTS.flatMap((
        [label, field],
      ) => [element("dt", {}, label), element("dd", {}, String(series[field]))]),
    ),
    element("a", { href: formulaLink(series) }, "The formula, step by step"),
  );
}

/** @type {import("./main.js").View} */
export async function series(query, isCurrent) {
  const url = link("convergence", { series: query.get("series"), terms: query.get("terms") });
  showCurl(url);
  /** @type {import("./plot.js").Curve[]} */
  const curves = (await ask(url)).series;
  const constants = await Promise.all(curves.map((curve) => ask(`series/${curve.id}?precision=18`)));
  const records = await ask("series/records");
  if (!isCurrent()) return;
  byId("records").replaceChildren(recordsPlot(records, byId("records").clientWidth));
  byId("plot").replaceChildren(plot(curves, byId("plot").clientWidth));
  byId("cards").replaceChildren(...constants.map(card));
}
