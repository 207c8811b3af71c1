// The checks of the setup page, which has no getcad to ask: each value against the schema, and what is missing.
import { SCHEMA, amountOf, entriesOf, factorOf, formsOf, hasType, isNumeric, partsOf, reference, unitsOf } from "./schema.js";
import { isTable } from "./toml.js";

const BOUNDS = [
  ["minimum", "at least", (x, bound) => x >= bound],
  ["ge", "at least", (x, bound) => x >= bound],
  ["exclusiveMinimum", "greater than", (x, bound) => x > bound],
  ["maximum", "at most", (x, bound) => x <= bound],
  ["exclusiveMaximum", "less than", (x, bound) => x < bound],
].map(([key, words, holds]) => ({ key: String(key), words, holds: /** @type {Function} */ (holds) }));

function numberFault(value, schema, keys) {
  const [kind, { number, unit }] = [schema["x-quantity"], partsOf(value)];
  if (isNaN(number) || (unit && !kind)) return `"${value}" is not a number${kind ? ", or a number with a unit" : ""}`;
  if (schema.type === "integer" && !Number.isInteger(number)) return "must be a whole number";
  const amount = amountOf(value, kind, keys);
  if (isNaN(amount) && (reference.factors[kind] || kind === "fraction")) {
    const isOther = Object.keys(reference.factors).some((other) => factorOf(unit, other));
    return `"${unit}" is not a ${isOther ? "" : "usual "}unit of ${kind}; use one such as ${unitsOf(keys)[kind] || "%"}`;
  }
  const broken = BOUNDS.find(({ key, holds }) => key in schema && !isNaN(amount) && !holds(amount, schema[key]));
  return broken && `must be ${broken.words} ${schema[broken.key]}, not ${value}`;
}

function formFaults(value, schema, key, keys) {
  const fault = (message) => (message ? [{ key, message }] : []);
  if (schema.enum) return fault(!schema.enum.includes(String(value).trim().toLowerCase()) && `choose from ${schema.enum.join(", ")}`);
  if (isNumeric(schema)) return fault(typeof value === "object" ? "must be a single number" : numberFault(value, schema, keys));
  if (hasType(schema, "string", "boolean")) return fault(typeof value !== schema.type && `must be ${schema.type === "string" ? "text" : "true or false"}`);
  if (schema.type === "array") {
    const check = (items) => items.flatMap((own, n) => faults(own, schema.prefixItems?.[n] ?? schema.items ?? {}, `${key}[${n + 1}]`, keys));
    const [items, least, most] = [[value].flat(), schema.minItems ?? 0, schema.maxItems ?? Infinity];
    if (items.length < least || items.length > most) return fault(`needs ${items.length < least ? `at least ${least}` : `at most ${most}`} entries`);
    return least < 2 && !check([value]).length ? [] : check(items); // a single entry may stand for a list
  }
  if (schema.type !== "object") return [];
  if (!isTable(value)) return fault("must be a table of keys");
  const within = (name) => (key ? `${key}.${name}` : name);
  const missing = (schema.required ?? []).filter((name) => !(name in value));
  return [
    ...missing.map((name) => ({ key: within(name), message: "is missing; add it" })),
    ...Object.entries(value).flatMap(([name, own]) => {
      const inner = schema.properties?.[name] ?? schema.additionalProperties;
      return inner ? faults(own, inner, within(name), keys) : [{ key: within(name), message: "unknown key" }];
    }),
  ];
}

function faults(value, schema, key, keys) {
  const all = formsOf(schema).map((form) => formFaults(value, form, key, keys));
  return all.find((own) => !own.length) ?? all[0];
}

/** The mistakes in a problem's keys, each with its `key` and `message`. */
export function mistakesIn(keys) {
  const has = (...names) => names.some((name) => entriesOf(keys, name).length);
  const isZero = (load) => !Object.entries(load).some(([name, own]) => !/^(where|case|joint|bearing|at|axis|center)$/.test(name) && [own].flat().some(Boolean));
  const needs = [
    ...entriesOf(keys, "load").map(({ entry, key }) => [isTable(entry) && isZero(entry), key, "the load is zero; give it a size or remove it"]),
    [!has("support", "spring") && !keys.analysis?.inertia_relief, "support", "the problem has no support; pick a place and hold it"],
    [!has("load", "mass"), "load", "the problem has no load; pick a place and load it"],
  ];
  return [...faults(keys, SCHEMA, "", keys), ...needs.filter(([isSo]) => isSo).map(([, key, message]) => ({ key, message }))];
}
