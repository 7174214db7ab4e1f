// Calls to the service, their curl equivalents, and the progress of the jobs that they start.

import { byId, grouped } from "./dom.js";
import { ApiError } from "./errors.js";

/** @typedef {Record<string, string | number | null>} Query */
/**
 * @typedef {object} Job
 * @property {number} id
 * @property {number} digits
 * @property {string} state
 * @property {string | null} phase
 * @property {number} progress
 * @property {string | null} error
 */
/** @typedef {{series: string, r: number, terms: number, digits: number, radix: number}} Computation */
/**
 * @typedef {object} Status
 * @property {Record<string, number>} stored
 * @property {{on_demand_digits: number, archive_search_digits: number}} limits
 * @property {{radix: number, first: number, last: number}[]} archives
 * @property {Computation[]} computations
 */

/**
 * A relative URL without its empty parameters or the default radix.
 * @param {string} path
 * @param {Query} query
 */
export function link(path, query) {
  const given = Object.entries(query).filter(([name, value]) =>
    value !== null && value !== "" && `${name}=${value}` !== "radix=10"
  );
  const pairs = given.map(([name, value]) => [name, String(value)]);
  const text = new URLSearchParams(pairs).toString().replace(/%2C/g, ",");
  return text ? `${path}?${text}` : path;
}

/**
 * Shows the curl command that makes the same request as the view.
 * @param {string} url
 * @param {string} [body] What curl is to post.
 */
export function showCurl(url, body) {
  const quoted = (/** @type {string} */ text) => `'${text.replace(/'/g, "'\\''")}'`;
  const data = body === undefined ? "" : `--data-binary ${quoted(body)} `;
  byId("curl").textContent = `curl ${data}${quoted(new URL(url, location.href).href)}`;
}

/**
 * Fetches a reply's JSON. If digits must be computed first, it shows the job's progress and then asks again.
 * @param {string} url
 * @param {RequestInit} [options]
 * @returns {Promise<any>}
 */
export async function fetchJson(url, options = {}) {
  for (;;) {
    const response = await fetch(url, { ...options, headers: { Prefer: "respond-async" } }).catch((error) => {
      throw new ApiError({ code: "unreachable", detail: String(error) });
    });
    // An error from a proxy may be HTML instead of JSON.
    const body = await response.json().catch(() => null);
    if (!response.ok || !body) {
      throw new ApiError({ ...assumedProblem(response), ...body });
    }
    if (response.status !== 202) return body;
    await follow(body);
  }
}

/**
 * The status fails while the database is down. That gives null, since stored digits can still be shown then.
 * @returns {Promise<Status | null>}
 */
export function fetchStatus() {
  return fetchJson("status").catch(() => null);
}

/**
 * The problem to assume for a reply that holds none, as when a proxy answers.
 * @param {Response} response
 */
function assumedProblem({ ok, status }) {
  if (status === 413) return { code: "limit_exceeded", parameter: "body", detail: "no reply" };
  return { code: ok ? "unreachable" : status === 429 ? "rate_limited" : "busy", detail: "no reply" };
}

/** @type {Map<number, Promise<void>>} */
const followed = new Map();

/**
 * Waits for a job to end. Requests that wait for the same job share one event stream.
 * @param {Job} job
 */
function follow(job) {
  const ending = followed.get(job.id) || watch(job).finally(() => {
    followed.delete(job.id);
    byId("progress").hidden = followed.size === 0;
  });
  followed.set(job.id, ending);
  return ending;
}

/**
 * @param {Job} first
 * @returns {Promise<void>}
 */
function watch(first) {
  showProgress(first);
  return new Promise((resolve, reject) => {
    const events = new EventSource(`jobs/${first.id}/events`);
    events.onmessage = (event) => {
      /** @type {Job} */
      const job = JSON.parse(event.data);
      showProgress(job);
      if (job.state === "queued" || job.state === "running") return;
      events.close();
      if (job.state === "done") resolve();
      else reject(new ApiError({ code: "job_ended", detail: job.error || job.state }));
    };
    // If the stream breaks, the caller asks again after a second, and gets either the digits or the job.
    events.onerror = () => {
      events.close();
      setTimeout(resolve, 1000);
    };
  });
}

/** @param {Job} job */
function showProgress(job) {
  byId("progress").hidden = false;
  byId("doing").textContent = `Computing ${grouped(job.digits)} digits: ${job.phase || job.state}`;
  byId("bar").setAttribute("value", String(job.progress));
}
