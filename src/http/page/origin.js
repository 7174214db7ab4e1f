// Says where the digits in sight came from: an archive, or one of the service's own computations.

import { fetchJson } from "./api.js";
import { byId, grouped } from "./dom.js";

/** @type {import("./api.js").Computation[]} */
let computations = [];
/** @type {Map<string, {r: number, digits_per_term: number}>} */
const namedSeries = new Map();

/**
 * Keeps the computations of `status`. The configured series would not do, since the store may be older than it.
 * @param {import("./api.js").Status | null} status
 */
export async function noteComputations(status) {
  if (!status) return;
  if (namedSeries.size === 0) {
    const reply = await fetchJson("series").catch(() => null);
    if (!reply) return;
    for (const series of reply.series) namedSeries.set(series.id, series);
  }
  computations = status.computations;
}

/**
 * The earliest known computation that reached `position`.
 * @param {string} radix
 * @param {number} position
 */
export function computationOf(radix, position) {
  return computations.find((run) => String(run.radix) === radix && run.digits >= position);
}

/** @param {import("./api.js").Computation} computation */
function inWords({ series, r, terms, digits }) {
  const opening = `The digits up to position ${grouped(digits)} were computed with ${
    grouped(terms)
  } terms of`;
  const named = namedSeries.get(series);
  if (!named) return `${opening} the series r = ${series}.`;
  if (named.r === r) {
    return `${opening} the series ${series}, at ${named.digits_per_term.toFixed(2)} digits a term.`;
  }
  // A double holds every rung's r exactly, but prints a long one with its last digits rounded.
  const rung = BigInt(r).toLocaleString("en-US");
  return `${opening} a faster relative of the series ${series}: its r is quadrupled again and again, to ${rung}.`;
}

/**
 * @param {string} radix
 * @param {number} last The last position in sight.
 * @param {boolean} isArchived
 */
export function showOrigin(radix, last, isArchived) {
  const computation = isArchived ? undefined : computationOf(radix, last);
  byId("origin").textContent = computation ? inWords(computation) : "";
  byId("archive-note").hidden = !isArchived;
  byId("claim").textContent = isArchived ? "From the archive." : "Every digit, proven.";
  byId("method").hidden = isArchived;
}
