// How the editor names a problem's tables, entries and places.
import { amountOf, entriesOf, placeOf, unitsOf } from "./schema.js";
import { isTable } from "./toml.js";

const TITLES = {
  domain: "Design space",
  region: "Named place",
  solid: "Kept solid",
  void: "Keep-out",
  optimize: "Goal and limits",
  fatigue: "Fatigue cycle",
  validate: "Proof",
  young_modulus: "Young's modulus",
  poisson_ratio: "Poisson's ratio",
  at: "Acts at",
};
/** What some fixed values mean, where the word alone does not say. */
export const MEANINGS = { compliance: "stiffest", volume: "lightest", frequency: "highest frequency" };

export const titleOf = (key) => TITLES[key] ?? key[0].toUpperCase() + key.slice(1).replaceAll("_", " ");
export const short = (number, digits = 4) => Number(Number(number).toPrecision(digits));
export const pointText = (point) => `(${[point].flat().map((x) => (typeof x === "number" ? short(x) : x)).join(", ")})`;
export const pointsOf = (value) => (Array.isArray(value?.[0]) ? value : [value]);
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** One feature with its position, or several by their kinds. */
export function featuresText(features) {
  if (features.length === 1) return `${features[0].text} at ${pointText(features[0].point)}`;
  const texts = features.map((own) => own.text);
  return [...new Set(texts)].map((text) => `${texts.filter((own) => own === text).length} × ${text}`).join("; ");
}

const FORMS = {
  point: (own) => `the point ${pointText(own)}`,
  face: (own) => `the side ${own}`,
  line: ([start, end]) => `the line from ${pointText(start)} to ${pointText(end)}`,
  box: ([low, high]) => `the box from ${pointText(low)} to ${pointText(high)}`,
  circle: (own) => `a circle of radius ${own.radius} at ${pointText(own.center)}`,
  cylinder: (own) => `a cylinder of radius ${own.radius} from ${pointText(own.start)} to ${pointText(own.end)}`,
  polygon: (own) => `a polygon of ${own.length} corners`,
  file: (own) => `the shape in ${own}`,
  body: (own) => `the ${[own].flat().length > 1 ? "bodies" : "body"} ${[own].flat().join(", ")}`,
  hole: (own) => `the hole at ${pointsOf(own).map(pointText).join(", ")}`,
  surface: (own) => `the face at ${pointsOf(own).map(pointText).join(", ")}`,
};

/** A place in words. `featuresAt` gives the holes and faces that it selects. */
export function placeText(where, keys, featuresAt) {
  const place = placeOf(where, keys);
  const [[form, value] = []] = isTable(place) ? Object.entries(place) : [];
  let text = form ? `a ${form}` : "no place yet";
  try {
    text = featuresAt(place).length ? featuresText(featuresAt(place)) : FORMS[String(form)](value);
  } catch {
    // An unfinished place keeps its plain name, and the checks say what it lacks.
  }
  return typeof where === "string" ? `${where}: ${text}` : text;
}

const valueText = (value) => (isTable(value) ? Object.values(value).join(" ") : Array.isArray(value) ? pointText(value) : (MEANINGS[value] ?? String(value)));

/** A table's keys, other than its place, in a few words. */
export function summaryOf(entry) {
  const isPlain = (key) => ["name", "file", "objective", "joint", "case"].includes(key);
  const texts = Object.entries(isTable(entry) ? entry : {}).filter(([key]) => key !== "where");
  return texts.map(([key, value]) => (isPlain(key) ? valueText(value) : `${key.replaceAll("_", " ")} ${valueText(value)}`)).join(", ");
}

export const caseOf = (load) => String(load.case ?? "main").trim().toLowerCase();

/** Each load case with the sum of its forces and of its moments, so that loads that cancel are seen to. */
export function caseTotals(keys) {
  const loads = entriesOf(keys, "load").map((own) => own.entry).filter(isTable);
  return [...new Set(loads.map(caseOf))].map((name) => {
    const sums = ["force", "moment"].flatMap((kind) => {
      const rows = loads.filter((own) => caseOf(own) === name && kind in own).map((own) => [own[kind]].flat());
      const sum = (k) => rows.reduce((total, row) => total + amountOf(row[k] ?? 0, kind, keys), 0);
      const parts = rows[0]?.map((_, k) => (isNaN(sum(k)) ? "?" : short(sum(k), 6)));
      return parts ? [`(${parts.join(", ")}) ${unitsOf(keys)[kind].replace("*", "·")}`] : [];
    });
    return { name, text: sums.join(" and ") };
  });
}
