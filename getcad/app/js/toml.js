// Reads a problem's text, and changes single keys in it. All else stays as it was typed, comments too.
import { getStaticTOMLValue, parseTOML } from "../../report/web/vendor/toml.js";

/** @typedef {(string | number)[]} Path The names and the indices that lead to a value. */

export const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
export const valueAt = (keys, path) => path.reduce((own, step) => (own && Object.hasOwn(own, step) ? own[step] : undefined), keys);
export const startsWith = (path, prefix) => prefix.length <= path.length && prefix.every((step, n) => step === path[n]);
const lower = (name) => name.trim().toLowerCase();
const syntaxOf = (text) => /** @type {any} */ (parseTOML(text, { tomlVersion: "1.0" }));

function lowered(value) {
  if (Array.isArray(value)) return value.map(lowered);
  if (!isTable(value) || value instanceof Date) return typeof value === "object" ? String(value) : value;
  return Object.fromEntries(Object.entries(value).map(([key, own]) => [lower(key), lowered(own)]));
}

/** A text's keys, in lower case as getcad reads them. Throws if it is not TOML. */
export const keysOf = (text) => lowered(getStaticTOMLValue(syntaxOf(text)));

const quoted = (text) => JSON.stringify(text).replaceAll("\x7f", "\\u007f");
const dotted = (path) => path.map((key) => (/^[\w-]+$/.test(key) ? key : quoted(key))).join(".");
const pairs = (table) => Object.entries(table).map(([key, value]) => `${dotted([key])} = ${inline(value)}`);

/** A value as TOML, on one line. */
export function inline(value) {
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  if (isTable(value)) return `{ ${pairs(value).join(", ")} }`;
  if (typeof value === "number" && Math.abs(value) > 1e15) return value.toExponential().replace("Infinity", "inf");
  return typeof value === "string" ? quoted(value) : String(value);
}

const namesOf = (pair) => pair.key.keys.map((key) => lower(key.name ?? key.value));
const spliced = (text, [start, end], put) => text.slice(0, start) + put + text.slice(end);
const lineEnd = (text, at) => (text + "\n").indexOf("\n", at);

/** The text's tables, of which the first is the top of the file, and its `key = value` lines; with their paths. */
function outlineOf(text) {
  const { body } = syntaxOf(text).body[0];
  const top = { path: [], node: { range: [0, 0], body: body.filter((node) => node.type === "TOMLKeyValue") } };
  const pathOf = (node) => node.resolvedKey.map((step) => (typeof step === "string" ? lower(step) : step));
  const tables = [top, ...body.filter((node) => node.type === "TOMLTable").map((node) => ({ path: pathOf(node), node }))];
  const lines = tables.flatMap((table) => table.node.body.map((node) => ({ path: [...table.path, ...namesOf(node)], node, table })));
  return { tables, lines };
}

/** A copy of a value in which the one at `path` is replaced, or removed if `value` is undefined. */
function changed(own, path, value) {
  const [step, ...rest] = path;
  const inner = rest.length ? changed(own?.[step], rest, value) : value;
  if (typeof step === "number") return [own ?? []].flat().toSpliced(step, 1, ...(inner === undefined ? [] : [inner]));
  const entries = Object.entries({ ...(isTable(own) ? own : {}), [step]: inner });
  return Object.fromEntries(entries.filter((entry) => entry[1] !== undefined));
}

/** Changes a value within a line's value. A list may have comments, so only its one element is rewritten. */
function editedWithin(text, node, path, value) {
  if (!path.length) return spliced(text, node.range, inline(value));
  const [step, ...rest] = path;
  const inner = node.elements?.[step] ?? node.body?.find((pair) => String(namesOf(pair)) === step)?.value;
  if (inner && (rest.length || value !== undefined)) return editedWithin(text, inner, rest, value);
  if (inner && node.elements) {
    const comma = /^[ \t]*,? */.exec(text.slice(inner.range[1]))?.[0] ?? "";
    return spliced(text, [inner.range[0], inner.range[1] + comma.length], "");
  }
  if (node.elements?.length === step && step && !rest.length && value !== undefined) {
    const end = node.elements.at(-1).range[1];
    return spliced(text, [end, end], (node.loc.end.line > node.loc.start.line ? ",\n  " : ", ") + inline(value));
  }
  return spliced(text, node.range, inline(changed(lowered(getStaticTOMLValue(node)), path, value)));
}

/** Removes all lines at or below a path. The comment after a single key stays, since the key may come back. */
function without(text, path) {
  const { tables, lines } = outlineOf(text);
  const gone = tables.filter((table) => table.path.length && startsWith(table.path, path));
  const loose = lines.filter((line) => startsWith(line.path, path) && !gone.includes(line.table));
  for (const own of [...gone, ...loose].sort((a, b) => b.node.range[0] - a.node.range[0])) {
    const [start, end] = own.node.range;
    const kept = /^\s*(?=#)/.exec(text.slice(end, lineEnd(text, end)))?.[0];
    const blanks = gone.includes(own) ? /^\n*/.exec(text.slice(lineEnd(text, end)))?.[0].length : 1;
    text = spliced(text, [start, kept === undefined || gone.includes(own) ? lineEnd(text, end) + (blanks ?? 1) : end + kept.length], "");
  }
  return text;
}

function withBlock(text, head, table, after = text.trimEnd().length) {
  const at = lineEnd(text, after);
  return spliced(text, [at, at], `${at ? "\n\n" : ""}${[head, ...pairs(table)].join("\n")}${at < text.length ? "" : "\n"}`);
}

/** Adds a value at a path at which the text has none. */
function withNew(text, path, value) {
  const { tables, lines } = outlineOf(text);
  const [name] = path;
  if (path.length === 1 && Array.isArray(value) && value.every(isTable)) {
    return value.reduce((own, entry, n) => withNew(own, [name, n], entry), text);
  }
  if (path.length === 2 && typeof path[1] === "number") {
    const before = tables.findLast((table) => table.path[0] === name && Number(table.path[1]) < path[1]);
    return withBlock(text, `[[${dotted([name])}]]`, value, before?.node.range[1]);
  }
  const table = tables.filter((own) => startsWith(path, own.path)).sort((a, b) => b.path.length - a.path.length)[0];
  const isDotted = lines.some((line) => !line.table.path.length && line.path[0] === name);
  if (!table.path.length && !isDotted && (path.length > 1 || isTable(value))) {
    return withBlock(text, `[${dotted([name])}]`, changed({}, path, value)[name]);
  }
  const line = `${dotted(path.slice(table.path.length))} = ${inline(value)}`;
  if (!table.path.length && !table.node.body.length) {
    const at = /^(#.*\n)*/.exec(text)?.[0].length ?? 0;
    return spliced(text, [at, at], `${line}\n`);
  }
  const at = lineEnd(text, (table.node.body.at(-1) ?? table.node).range[1]);
  return spliced(text, [at, at], `\n${line}`);
}

/**
 * The text with the value at a path set, or removed if `value` is undefined.
 * @param {string} text
 * @param {Path} path
 */
export function edited(text, path, value) {
  const { tables, lines } = outlineOf(text);
  const line = lines.find((own) => startsWith(path, own.path));
  if (line && (value !== undefined || line.path.length < path.length)) {
    return editedWithin(text, line.node.value, path.slice(line.path.length), value);
  }
  if (value === undefined) return without(text, path);
  if (isTable(value) && tables.some((own) => String(own.path) === String(path))) {
    const names = Object.keys({ ...valueAt(keysOf(text), path), ...value });
    return names.reduce((own, name) => edited(own, [...path, name], value[name]), text);
  }
  const list = path.findIndex((step, n) => n > 1 && typeof step === "number");
  if (list > 0) return edited(text, path.slice(0, list), changed([], path.slice(list), value));
  return withNew(without(text, path), path, value);
}

/** A new problem's text. */
export const textOf = (keys) =>
  Object.entries(keys).reduce((text, [name, value]) => edited(text, [name], value), "# Run it with: getcad optimize-and-export THIS_FILE\n");
