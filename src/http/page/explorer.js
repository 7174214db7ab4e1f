// The digit explorer. Only the rows in sight exist, and their digits are fetched a page at a time.

import { fetchJson, fetchStatus, link } from "./api.js";
import { byId, element, grouped } from "./dom.js";
import { showError } from "./errors.js";
import { computationOf, noteComputations, showOrigin } from "./origin.js";
import { offerDownload, withdrawDownload } from "./share.js";

const ROW_HEIGHT = 34;
const GROUP = 10;
const PAGE = 10000;
const MAX_PAGES = 200;
// Browsers cap an element's height, so the scroll bar covers a window of rows that slides.
const MAX_ROWS = 250000;
// Digits are fetched only after scrolling has paused this long, so that dragging past them computes nothing.
const SETTLE_MS = 90;
// On paper the rows are all one width, and fill about one page.
const PRINTED_WIDTH = 50;
const PRINTED_ROWS = 40;

const viewer = byId("viewer");
const box = byId("explorer");
/** @type {Map<string, {value: string, source?: string}>} */
const pages = new Map();
/** @type {Set<string>} */
const loading = new Set();
const view = { radix: "10", first: 0, last: 0, marked: [0, 0], width: 50, firstRow: 0, top: 1 };
/** @type {(position: number) => void} */
let onMove = () => {};
let timer = 0;

/**
 * Shows `position`, with `length` digits marked from there.
 * @param {string} radix
 * @param {number} position
 * @param {number} length
 * @param {(position: number) => void} [moved] Called with the first visible position after a scroll.
 */
export async function explore(radix, position, length, moved = () => {}) {
  viewer.hidden = false;
  const status = await fetchStatus();
  await noteComputations(status);
  const offered = status ? Math.max(status.stored[radix] || 0, status.limits.on_demand_digits) : PAGE;
  const archives = status ? status.archives : [];
  // The explorer stays within one run of digits, since an archive may have gaps.
  const archive = archives.find((range) =>
    String(range.radix) === radix && range.first <= (position > offered ? position : 1) &&
    position <= range.last
  );
  Object.assign(view, {
    radix,
    first: archive && archive.first > 1 ? archive.first : 0,
    last: Math.max(offered, position + length - 1, archive ? archive.last : 0),
    marked: [position, position + length],
  });
  onMove = moved;
  layOut(position, length > 0 ? 3 : 0);
  await load();
}

export function hideExplorer() {
  viewer.hidden = true;
  withdrawDownload();
  showOrigin(view.radix, 0, false);
}

const rowCount = () => Math.ceil(view.last / view.width);
const rowOf = (/** @type {number} */ position) => Math.floor(Math.max(position - 1, 0) / view.width);
const topRow = () => view.firstRow + Math.round(box.scrollTop / ROW_HEIGHT);

/**
 * Fits the rows to the box's width, and scrolls to `position` with `rowsAbove` rows above it.
 * @param {number} position
 * @param {number} rowsAbove
 */
function layOut(position, rowsAbove) {
  const labelWidth = grouped(view.last).length;
  const character = 0.605 * parseFloat(getComputedStyle(box).fontSize);
  const groups = Math.floor((box.clientWidth / character - 0.72 * labelWidth - 3) / (GROUP + 1));
  view.width = GROUP * Math.max(1, Math.min(groups, 5));
  document.body.style.setProperty("--label-width", `${labelWidth}ch`);
  slideTo(Math.max(rowOf(position) - rowsAbove, 0));
}

/**
 * Centres the scrollable window of rows on `row` as far as possible, and scrolls to that row.
 * @param {number} row
 */
function slideTo(row) {
  view.firstRow = Math.max(rowOf(view.first), Math.min(row - MAX_ROWS / 2, rowCount() - MAX_ROWS));
  byId("track").style.height = `${Math.min(rowCount() - view.firstRow, MAX_ROWS) * ROW_HEIGHT}px`;
  box.scrollTop = (row - view.firstRow) * ROW_HEIGHT;
  view.top = Math.max(topRow() * view.width + 1, view.first);
  draw();
}

function rowsInSight() {
  const first = Math.max(topRow() - 2, view.firstRow);
  const end = Math.min(first + Math.ceil(box.clientHeight / ROW_HEIGHT) + 4, rowCount());
  return Array.from({ length: Math.max(end - first, 0) }, (_, index) => first + index);
}

/** Page n holds positions n·PAGE to (n + 1)·PAGE, so that page 0 has the whole digit too. */
const pageOf = (/** @type {number} */ position) => Math.floor(Math.max(position - 1, 0) / PAGE);

const pageStart = (/** @type {number} */ page) => Math.max(page * PAGE, view.first);

/** @param {number} page */
function pageUrl(page) {
  const start = pageStart(page);
  return link("pi", { start, digits: Math.min((page + 1) * PAGE, view.last) - start + 1, radix: view.radix });
}

/**
 * @param {number} start
 * @param {number} length
 */
function digitsAt(start, length) {
  const page = pages.get(pageUrl(pageOf(start)));
  if (!page) return element("span", { class: "waiting" }, "·".repeat(length));
  const index = start - pageStart(pageOf(start));
  const text = (" ".repeat(Math.max(-index, 0)) + page.value.slice(Math.max(index, 0), index + length))
    .padEnd(length);
  const kind = { class: page.source === "archive" ? "archived" : "" };
  const [from, to] = view.marked.map((position) => Math.max(0, Math.min(position - start, length)));
  if (from === to) return element("span", kind, text);
  return element(
    "span",
    kind,
    text.slice(0, from),
    element("mark", {}, text.slice(from, to)),
    text.slice(to),
  );
}

/**
 * @param {number} start
 * @param {number} width
 */
function rowAt(start, width) {
  const starts = Array.from({ length: width / GROUP }, (_, group) => start + group * GROUP);
  const isAbsent = (/** @type {number} */ position) => position > view.last || position + GROUP <= view.first;
  return element(
    "div",
    { class: "row" },
    element("span", { class: "position" }, grouped(start)),
    element("span", { class: "whole" }, ...(start === 1 ? [digitsAt(0, 1), "."] : [])),
    ...starts.map((position) =>
      isAbsent(position) ? element("span", {}, " ".repeat(GROUP)) : digitsAt(position, GROUP)
    ),
  );
}

/** @returns {[first: number, last: number]} */
function positionsInSight() {
  const end = topRow() + Math.max(Math.round(box.clientHeight / ROW_HEIGHT), 1);
  return [Math.max(topRow() * view.width + 1, view.first), Math.min(end * view.width, view.last)];
}

function draw() {
  if (viewer.hidden) return;
  const rows = rowsInSight();
  byId("rows").style.top = `${((rows[0] || 0) - view.firstRow) * ROW_HEIGHT}px`;
  byId("rows").replaceChildren(...rows.map((row) => rowAt(row * view.width + 1, view.width)));
  const isArchived = box.querySelector(".archived") !== null;
  const positions = positionsInSight();
  showOrigin(view.radix, positions[1], isArchived);
  offerDownload(view.radix, positions, isArchived);
}

/** The first position of each printed row, starting from the top of what is in sight. */
function printedRows() {
  const first = Math.floor((view.top - 1) / PRINTED_WIDTH) * PRINTED_WIDTH + 1;
  return Array.from({ length: PRINTED_ROWS }, (_, row) => first + row * PRINTED_WIDTH).filter((start) =>
    start <= view.last
  );
}

/** @param {boolean} isPrinting */
function drawSheet(isPrinting) {
  const rows = isPrinting && !viewer.hidden ? printedRows() : [];
  byId("sheet").replaceChildren(...rows.map((start) => rowAt(start, PRINTED_WIDTH)));
  if (rows.length === 0) return draw();
  const last = Math.min(rows[rows.length - 1] + PRINTED_WIDTH - 1, view.last);
  showOrigin(view.radix, last, document.querySelector(".row .archived") !== null);
}

/** Fetches the digits in sight, and those of the printed rows too, because printing cannot wait for them. */
async function load() {
  const ends = [
    ...rowsInSight().flatMap((row) => [row * view.width + 1, (row + 1) * view.width]),
    ...printedRows().flatMap((start) => [start, start + PRINTED_WIDTH - 1]),
  ].map((position) => Math.min(Math.max(position, view.first), view.last));
  const wanted = [...new Set(ends.map(pageOf))].map(pageUrl).filter((url) =>
    !pages.has(url) && !loading.has(url)
  );
  await Promise.all(wanted.map(async (url) => {
    loading.add(url);
    const reply = await fetchJson(url).finally(() => loading.delete(url));
    // The request may have started a computation that the last status did not have yet.
    if (!reply.source && !computationOf(String(reply.radix), reply.start + reply.digits - 1)) {
      await noteComputations(await fetchStatus());
    }
    pages.set(url, reply);
    if (pages.size > MAX_PAGES) pages.delete(pages.keys().next().value);
    draw();
    drawSheet(matchMedia("print").matches);
  }));
}

function settle() {
  if (box.clientHeight === 0) return;
  const row = topRow();
  const before = view.top;
  view.top = Math.max(row * view.width + 1, view.first);
  if (view.top !== before) onMove(view.top);
  if (rowCount() > MAX_ROWS && Math.abs(row - view.firstRow - MAX_ROWS / 2) > 0.45 * MAX_ROWS) {
    slideTo(row);
  }
  load().catch(showError);
}

box.addEventListener("scroll", () => {
  draw();
  clearTimeout(timer);
  timer = setTimeout(settle, SETTLE_MS);
});

addEventListener("resize", () => {
  if (box.clientHeight === 0) return;
  layOut(view.top, 0);
  load().catch(showError);
});

addEventListener("beforeprint", () => drawSheet(true));
addEventListener("afterprint", () => drawSheet(false));
matchMedia("print").addEventListener("change", ({ matches }) => drawSheet(matches));
