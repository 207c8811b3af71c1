// What the problem file's JSON Schema and tables of units say of a key. pages.py embeds them.
import { embedded } from "../../report/web/js/packed.js";
import { isTable } from "./toml.js";

export const reference = embedded("reference");
export const SCHEMA = reference.schema;

/** The forms that a value may take, with references resolved and without null. */
export function formsOf(schema) {
  const { anyOf, $ref, ...rest } = schema;
  if ($ref) return [{ ...SCHEMA.$defs[$ref.split("/").at(-1)], ...rest, name: $ref.split("/").at(-1) }];
  return anyOf ? anyOf.flatMap((own) => formsOf({ ...rest, ...own })).filter((own) => own.type !== "null") : [schema];
}

export const hasType = (schema, ...types) => [schema.type].flat().some((type) => types.includes(type));
export const isNumeric = (schema) => hasType(schema, "number", "integer");

/** The schema of one entry of a top-level key, which may be a table, a list of tables or a table of tables. */
export function entrySchema(name) {
  const [own] = formsOf(SCHEMA.properties[name]);
  return formsOf(own.items ?? (own.additionalProperties || own))[0];
}

/** Whether a top-level key holds entries that are added and removed, and not settings. */
export const isRepeated = (name) => formsOf(SCHEMA.properties[name]).some((own) => own.items || own.additionalProperties || own.required?.includes("where"));

export const unitsOf = (keys) => reference.units[String(keys.units).toLowerCase()] ?? reference.units.mm;
const spelled = (unit) => unit.toLowerCase().replace("²", "^2").replace("³", "^3").replace(/(?<=\w)[-.· ](?=[a-z])/, "*");
const SHORT = { nm: "n*m", knm: "kn*m", nmm: "n*mm", "°": "deg", '"': "in" };

/** The size of a unit in SI, if it is a usual one for this kind of quantity. */
export function factorOf(unit, kind) {
  const wanted = SHORT[spelled(unit)] ?? spelled(unit);
  return Object.entries(reference.factors[kind] ?? {}).find(([name]) => name.toLowerCase() === wanted)?.[1];
}

/** The number and the unit of a quantity such as "2 kN". The number is NaN if there is none. */
export function partsOf(value) {
  const found = /^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(?:\/(\d+))?\s*(.*?)\s*$/i.exec(String(value).replace("−", "-"));
  return found ? { number: Number(found[1]) / Number(found[2] ?? 1), unit: found[3] } : { number: NaN, unit: "" };
}

/** A quantity in the problem's unit, or NaN. */
export function amountOf(value, kind, keys) {
  const { number, unit } = partsOf(value);
  if (kind === "fraction" && unit === "%") return number / 100;
  return unit ? (number * factorOf(unit, kind)) / factorOf(unitsOf(keys)[kind], kind) : number;
}

/** Each entry of a top-level key, with its path, and with the key by which messages name it. */
export function entriesOf(keys, name) {
  const [value, [own]] = [keys[name], formsOf(SCHEMA.properties[name])];
  if (own.items && Array.isArray(value)) return value.map((entry, n) => ({ entry, path: [name, n], key: `${name}[${n + 1}]` }));
  if (!isTable(value)) return [];
  if (own.additionalProperties) return Object.entries(value).map(([key, entry]) => ({ entry, path: [name, key], key: `${name}.${key}` }));
  return [{ entry: value, path: [name], key: own.items ? `${name}[1]` : name }];
}

/** The names of the top-level keys whose entries have a place. */
export const PLACED = Object.keys(SCHEMA.properties).filter((name) => entrySchema(name).properties?.where);

/** A place as a table, even if it is given by its name. */
export const placeOf = (where, keys) => (typeof where === "string" ? keys.region?.[where.trim().toLowerCase()] : where);

/** Whether a message's key is this one, or lies within it. */
export const isWithin = (inner, outer) => inner === outer || inner.startsWith(`${outer}.`) || inner.startsWith(`${outer}[`);
