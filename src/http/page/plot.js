// The convergence plot, and the frame of every plot. They take the page's own size and colours.

import { fill, grouped } from "./dom.js";

/** @typedef {{id: string, label: string, partial_sums: {terms: number, correct_digits: number}[]}} Curve */

const COLOURS = ["#2f86c9", "#e0a010", "#12a37a", "#c977ad", "#e0602a", "#8a63d2", "#8a8a8a", "#9aa51e"];
const MAX_MARKERS = 30;
const LABEL_HEIGHT = 15;
const LABEL_CHARACTER_WIDTH = 7.2;
/** The length of the stroke that leads from a line's end to its label. */
const LEADER = 16;
const MIN_TICK_SPACING = 50;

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
 * @param {number} [maxSteps]
 */
export function ticks(max, maxSteps = 8) {
  const power = 10 ** Math.floor(Math.log10(Math.max(max / maxSteps, 1)));
  const step = power * ([1, 2, 5].find((factor) => max / (power * factor) <= maxSteps) || 10);
  return Array.from({ length: Math.max(Math.ceil(max / step), 1) + 1 }, (_, index) => index * step);
}

/**
 * @typedef {object} Axes
 * @property {number[]} across The ticks of the horizontal axis.
 * @property {number[]} up The ticks of the vertical axis.
 * @property {string[]} titles
 * @property {(value: number) => number} [scale] It applies across.
 * @property {(value: number) => string} [tickName] It applies across.
 * @property {number} [maxAcross] The last tick by default.
 * @property {number} [rightMargin]
 */

/**
 * A plot's frame. `x` and `y` map values to coordinates, and `draw` makes the SVG.
 * @param {number} width
 * @param {Axes} axes
 */
export function frame(width, axes) {
  const { across, up, titles, scale = (value) => value, tickName = grouped } = axes;
  const { maxAcross = across[across.length - 1], rightMargin = 24 } = axes;
  const [minUp, maxUp] = [up[0], up[up.length - 1]];
  const height = Math.min(380, width);
  const left = 24 + 8 * Math.max(grouped(minUp).length, grouped(maxUp).length);
  const right = width - rightMargin;
  const top = 44;
  const bottom = height - 52;
  const x = (/** @type {number} */ value) => left + (right - left) * scale(value) / scale(maxAcross);
  const y = (/** @type {number} */ value) => bottom - (bottom - top) * (value - minUp) / (maxUp - minUp);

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
        shape("text", { x: x(value), y: bottom + 26, "text-anchor": "middle" }, tickName(value))
      ),
      shape("text", { x: (left + right) / 2, y: height - 8, "text-anchor": "middle" }, titles[0]),
      shape("text", { x: 16, y: 24 }, titles[1]),
      ...content,
    );
  return { x, y, draw };
}

/**
 * Moves labels apart so that none overlap. They keep their order, and stay below `top`.
 * @param {number[]} wanted The y that each would have alone.
 * @param {number} top
 */
function spread(wanted, top) {
  const lowestFirst = [...wanted.keys()].sort((a, b) => wanted[b] - wanted[a]);
  const placed = [...wanted];
  let below = Infinity;
  lowestFirst.forEach((index, rank) => {
    const highest = top + (wanted.length - 1 - rank) * LABEL_HEIGHT;
    below = placed[index] = Math.max(Math.min(wanted[index], below - LABEL_HEIGHT), highest);
  });
  return placed;
}

/**
 * @param {Curve[]} curves
 * @param {number} width
 */
export function plot(curves, width) {
  const sums = curves.flatMap((curve) => curve.partial_sums);
  const terms = Math.max(1, ...sums.map((sum) => sum.terms));
  const up = ticks(Math.max(1, ...sums.map((sum) => sum.correct_digits)));
  const rightMargin = LEADER + 8 +
    LABEL_CHARACTER_WIDTH * Math.max(...curves.map(({ label }) => label.length));
  const { x, y, draw } = frame(width, {
    across: ticks(terms, Math.max(2, Math.min(8, Math.floor((width - rightMargin) / MIN_TICK_SPACING) - 1))),
    up,
    titles: ["Terms summed", "Correct digits"],
    rightMargin,
  });
  const ends = curves.map(({ partial_sums: all }) =>
    y(all.length > 0 ? all[all.length - 1].correct_digits : 0)
  );
  const labels = spread(ends, y(up[up.length - 1]));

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
      shape("line", {
        class: "leader",
        x1: x(terms),
        y1: ends[index],
        x2: x(terms) + LEADER - 3,
        y2: labels[index],
      }),
      shape("text", { class: "name", x: x(terms) + LEADER, y: labels[index] + 4 }, curve.label),
    );

  return draw("Correct digits against terms summed, one line for each series", ...curves.map(line));
}
