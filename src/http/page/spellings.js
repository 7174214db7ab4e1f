// Shorter ways to write a date, which are far more likely to be found.

/**
 * The other spellings of a date, longest first. Anything else has none.
 * @param {string} text Such as 14/03/1879, 1879-03-14, March 14 1879 or 14031879.
 * @param {string} digits What the service took it to mean.
 */
export function shorterSpellings(text, digits) {
  const date = dateIn(/^[\d./ -]+$/.test(text) ? text.trim() : inFigures(text, digits));
  if (!date) return [];
  const { parts, separator } = date;
  const withoutZeros = (/** @type {string[]} */ all) =>
    all.map((part, index) => (parts[index].length <= 2 ? String(Number(part)) : part));
  const withoutCentury = parts.map((part) => part.slice(-2));
  const spellings = [parts, withoutZeros(parts), withoutCentury, withoutZeros(withoutCentury)];
  return [...new Set(spellings.map((all) => all.join(separator)))].slice(1);
}

/**
 * Splits `digits` with slashes to match the numbers and the month in `text`, so that only the service has to parse
 * those.
 * @param {string} text
 * @param {string} digits
 */
function inFigures(text, digits) {
  const parts = text.match(/\p{Nd}+|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec/giu) || [];
  const lengthOf = (/** @type {string} */ part) =>
    /\p{Nd}/u.test(part) ? [...part].length : /oct|nov|dec/i.test(part) ? 2 : 1;
  let end = 0;
  return parts.map((part) => digits.slice(end, end += lengthOf(part))).join("/");
}

/** @param {string} text */
function dateIn(text) {
  const separator = (text.match(/[./ -]/) || ["/"])[0];
  const readings = /^\d{8}$/.test(text)
    ? [text.match(/(..)(..)([12]...)/), text.match(/([12]...)(..)(..)/)].map((
      match,
    ) => (match ? match.slice(1) : []))
    : [text.split(/[./ -]+/)];
  const parts = readings.find(isDate);
  return parts && { parts, separator };
}

/** @param {string[]} parts A year first or last, and a day and a month in either order. */
function isDate(parts) {
  if (parts.length !== 3 || !parts.every((part) => /^(\d\d?|\d{4})$/.test(part))) return false;
  const [month, day] = (parts[0].length === 4 ? parts.slice(1) : parts.slice(0, 2)).map(Number).sort((a, b) =>
    a - b
  );
  return month >= 1 && month <= 12 && day <= 31;
}
