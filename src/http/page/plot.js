// The convergence plot, and the frame of every plot. They take the page's own size and colours.

import { fill, grouped } from "./dom.js";

/** @typedef {{id: string, label: string, partial_sums: {terms: number, correct_digits: number}[]}} Curve */

const COLOURS = ["#2f86c9", "#e0a010", "#12a37a", "#c977ad", "#e0602a", "#62bdf0", "#8a8a8a", "#9aa51e"];
const MAX_MARKERS = 30;

/** @param {number} index */
export function colourStyle(index) {
  return `--colour: ${COLOURS[index % COLOURS.length]}`;
}

/**
 * Creates an SVG element.
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
export function shape(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Evenly spaced round numbers from 0 to at least `max`, for an axis.
 * @param {number} max
 */
export function ticks(max) {
  const power = 10 ** Math.floor(Math.log10(Math.max(max / 6, 1)));
  const step = power * ([1, 2, 5].find((factor) => max / (power * factor) <= 8) || 10);
  return Array.from({ length: Math.max(Math.ceil(max / step), 1) + 1 }, (_, index) => index * step);
}

/**
 * A plot's frame, with the ticks `across` and `up`. `x` and `y` map values to coordinates, and `draw` makes the SVG.
 * @param {number} width
 * @param {{across: number[], up: number[], titles: string[], scale?: (value: number) => number}} axes
 */
export function frame(width, { across, up, titles, scale = (value) => value }) {
  const maxAcross = across[across.length - 1];
  const maxUp = up[up.length - 1];
  const height = Math.min(380, width);
  const left = 24 + 8 * grouped(maxUp).length;
  const right = width - 24;
  const top = 44;
  const bottom = height - 52;
  const x = (/** @type {number} */ value) => left + (right - left) * scale(value) / scale(maxAcross);
  const y = (/** @type {number} */ value) => bottom - (bottom - top) * value / maxUp;

  /**
   * @param {string} description
   * @param {...Node} content
   */
  const draw = (description, ...content) =>
    shape(
      "svg",
      { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": description },
      ...up.map((value) => shape("line", { class: "grid", x1: left, x2: right, y1: y(value), y2: y(value) })),
      ...up.map((value) =>
        shape("text", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, grouped(value))
      ),
      ...across.map((value) =>
        shape("text", { x: x(value), y: bottom + 26, "text-anchor": "middle" }, grouped(value))
      ),
      shape("text", { x: (left + right) / 2, y: height - 8, "text-anchor": "middle" }, titles[0]),
      shape("text", { x: 16, y: 24 }, titles[1]),
      ...content,
    );
  return { x, y, draw };
}

/**
 * @param {Curve[]} curves
 * @param {number} width
 */
export function plot(curves, width) {
  const sums = curves.flatMap((curve) => curve.partial_sums);
  const { x, y, draw } = frame(width, {
    across: ticks(Math.max(1, ...sums.map((sum) => sum.terms))),
    up: ticks(Math.max(1, ...sums.map((sum) => sum.correct_digits))),
    titles: ["Terms summed", "Correct digits"],
  });

  const line = (/** @type {Curve} */ curve, /** @type {number} */ index) =>
    shape(
      "g",
      { style: colourStyle(index) },
      shape("polyline", {
        points: curve.partial_sums.map((sum) => `${x(sum.terms)},${y(sum.correct_digits)}`).join(" "),
      }),
      ...(curve.partial_sums.length > MAX_MARKERS ? [] : curve.partial_sums).map((sum) =>
        shape(
          "circle",
          { cx: x(sum.terms), cy: y(sum.correct_digits), r: 4 },
          shape("title", {}, `${curve.label}: ${grouped(sum.correct_digits)} digits after term ${sum.terms}`),
        )
      ),
    );

  return draw("Correct digits against terms summed, one line for each series below", ...curves.map(line));
}
