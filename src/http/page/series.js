// The view that sets series side by side.

import { fetchJson, link, showCurl } from "./api.js";
import { byId, element } from "./dom.js";
import { choiceOf, formulaLink, SAMPLE_R, title } from "./formula.js";
import { colourStyle, plot } from "./plot.js";
import { recordsPlot } from "./records.js";

const LEVELS = ["1", "2", "3", "4"];

/**
 * The labelled values on a series' card. In a fast series, a and α look just like 1/π, so the card leaves them out
 * and gives the error of the first term, which is a.
 * @param {Record<string, any>} series
 */
function factsOf({ level, r, degree, z, b, lambda_star: modulus, partial_sums: [first] }) {
  const facts = { level, r, degree, z, "a − 1/π": first && first.error, b, "λ*": modulus };
  return Object.entries(facts).filter(([, value]) => value !== undefined);
}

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
      ...factsOf(series).flatMap((
        [label, value],
      ) => [element("dt", {}, label), element("dd", {}, String(value))]),
    ),
    element("a", { href: formulaLink(series) }, "The formula, step by step"),
  );
}

/** @type {import("./main.js").View} */
export async function series(query, isCurrent) {
  const level = query.get("level");
  const ids = query.get("series") || (level && level !== "1" ? SAMPLE_R : null);
  const urls = (level === "all" ? LEVELS : [level]).map((one) =>
    link("convergence", { series: ids, level: one, terms: query.get("terms") })
  );
  showCurl(urls[0]);
  /** @type {import("./plot.js").Curve[]} */
  const all = (await Promise.all(urls.map((url) => fetchJson(url)))).flatMap((reply) => reply.series);
  // A named series has one level, whichever is asked for.
  const curves = [...new Map(all.map((curve) => [title(curve), { ...curve, label: title(curve) }])).values()];
  const constants = await Promise.all(
    curves.map((curve) => fetchJson(link(`series/${curve.id}`, { ...choiceOf(curve), precision: 18 }))),
  );
  const records = await fetchJson("series/records");
  if (!isCurrent()) return;
  byId("records").replaceChildren(recordsPlot(records, byId("records").clientWidth));
  byId("plot").replaceChildren(plot(curves, byId("plot").clientWidth));
  byId("cards").replaceChildren(
    ...curves.map((curve, index) => card({ ...curve, ...constants[index] }, index)),
  );
}
