// Typesets formulas that are written in PARI/GP's notation, as the service's steps are.

import { element, fill } from "./dom.js";

/** @typedef {{node: Element, bare: Element}} Term `bare` is the same without its outer brackets. */

/** Matches a number, or the inside of a bracket, that is too long for one line. */
const LONG_TERM = /\d{40}|\((?:[^()]|\([^()]*\)){70}/;

const LETTERS = new Map([
  ["lambda", "λ"],
  ["lambda_star", "λ*"],
  ["alpha", "α"],
  ["Pi", "π"],
  ["H_prime", "H′"],
  ["ellE", "E"],
  ["cube_root", "ρ"],
]);

/**
 * @param {string} tag
 * @param {...(Node | string)} children
 */
function math(tag, ...children) {
  return fill(document.createElementNS("http://www.w3.org/1998/Math/MathML", tag), {}, children);
}

/** @param {string} sign */
const operator = (sign) => math("mo", sign);

/** @param {...Node} inside */
function bracketed(...inside) {
  return math("mrow", operator("("), ...inside, operator(")"));
}

/** @param {Element} node */
const term = (node) => ({ node, bare: node });

/**
 * Typesets a name. A number at its end becomes a subscript.
 * @param {string} name
 */
function identifier(name) {
  const [, stem, subscript] = name.replace("_over_", "/").match(/^(.*?)(?:_([\d/]+))?$/) || [];
  const letter = math("mi", LETTERS.get(stem) || stem);
  return subscript ? math("msub", letter, math("mn", subscript)) : letter;
}

/**
 * @param {string} name
 * @param {Element[]} parts
 */
function call(name, parts) {
  const [first, second] = parts;
  if (name === "sqrt") return math("msqrt", first);
  if (name === "sqrtn") return math("mroot", first, second);
  if (name === "exp") return math("msup", math("mi", "e"), first);
  if (name === "suminf" || name === "prodinf") {
    const sign = operator(name === "suminf" ? "∑" : "∏");
    const whole = math("mrow", math("munderover", sign, first, math("mi", "∞")), second);
    return name === "suminf" ? whole : bracketed(whole);
  }
  const listed = parts.flatMap((part) => [operator(","), part]).slice(1);
  return math("mrow", identifier(name), bracketed(...listed));
}

class Parser {
  /** @param {string} formula */
  constructor(formula) {
    /** @type {string[]} */
    this.tokens = formula.match(/\d+\.?\d*|[A-Za-z]\w*|\S/g) || [];
  }

  /**
   * Takes the next token if it is one of `signs`.
   * @param {...string} signs
   */
  take(...signs) {
    return signs.includes(this.tokens[0]) ? this.tokens.shift() : undefined;
  }

  /** The terms of a sum or an equation, each with the sign in front of it. */
  terms() {
    /** @type {Element[]} */
    const terms = [];
    let sign = this.take("-");
    do {
      const signs = sign ? [operator(sign === "-" ? "−" : sign)] : [];
      // A sign that starts a piece would otherwise be spaced as if it were unary.
      if (terms.length) fill(signs[0], { form: "infix" }, []);
      if ((sign === "=" || sign === "≈") && this.take("-")) {
        signs.push(fill(operator("−"), { form: "prefix" }, []));
      }
      terms.push(math("mrow", ...signs, this.product()));
    } while ((sign = this.take("+", "-", "=", "≈")));
    return terms;
  }

  /** @returns {Element} */
  product() {
    let left = this.power();
    for (let sign; (sign = this.take("*", "/"));) {
      const startsWithDigit = /^\d/.test(this.tokens[0]);
      const right = this.power();
      const times = startsWithDigit ? operator("·") : fill(math("mspace"), { width: "0.15em" }, []);
      left = term(
        sign === "/" ? math("mfrac", left.bare, right.bare) : math("mrow", left.node, times, right.node),
      );
    }
    return left.node;
  }

  /** @returns {Term} */
  power() {
    let base = this.atom();
    if (this.take("!")) base = term(math("mrow", base.node, operator("!")));
    return this.take("^") ? term(math("msup", base.node, this.power().bare)) : base;
  }

  /** @returns {Term} */
  atom() {
    const token = this.tokens.shift() || "";
    if (token === "(") {
      const [inside] = this.list();
      return { node: bracketed(inside.cloneNode(true)), bare: inside };
    }
    if (/^\d/.test(token)) return term(math("mn", token.replace(/\.$/, "")));
    return term(this.take("(") ? call(token, this.list()) : identifier(token));
  }

  /** Parses comma-separated expressions, up to and including the closing bracket. */
  list() {
    const parts = [];
    do parts.push(math("mrow", ...this.terms())); while (this.take(","));
    this.take(")");
    return parts;
  }
}

/**
 * Sets one token of a formula that flows like text. A number is plain text, which can break anywhere.
 * @param {string} token
 */
function flowing(token) {
  if (/^\d/.test(token)) return element("span", {}, token);
  const sign = { "-": " − ", "+": " + ", "=": " = ", "*": "·", sqrt: "√" }[token];
  if (sign || !/^\w/.test(token)) return element("span", {}, sign || token);
  return math("math", new Parser(token).product());
}

/**
 * Typesets a formula as one MathML element for each term, so that a long formula can wrap between them. One with a
 * term too long for that flows like text instead.
 * @param {string} formula
 */
export function typeset(formula) {
  if (LONG_TERM.test(formula) && !/\^|sqrtn/.test(formula)) {
    const tokens = formula.match(/sqrt\(\d{1,9}\)|\w+|\S/g) || [];
    return [element("span", { class: "flowing" }, ...tokens.map(flowing))];
  }
  return new Parser(formula).terms().map((piece) => fill(math("math", piece), { displaystyle: "true" }, []));
}
