// What a picked place can become, and the other ways to add an entry. Each gives changes to the keys.
import { isNamed } from "./places.js";
import { PLACED, SCHEMA, entriesOf, formsOf, isRepeated, placeOf, reference, unitsOf } from "./schema.js";
import { caseOf, short, titleOf } from "./words.js";

/** The changes that add entries, each a top-level key and a table. The first entry is the one to edit next. */
export function adding(keys, ...entries) {
  const changes = entries.map(([name, entry]) => {
    const [own] = formsOf(SCHEMA.properties[name]);
    if (own.additionalProperties) return [[name, unusedName("place", Object.keys(keys[name] ?? {}))], entry];
    if (!own.items) return [[name], entry];
    const isSingle = keys[name] && !Array.isArray(keys[name]);
    return isSingle ? [[name], [keys[name], entry]] : [[name, keys[name]?.length ?? 0], entry];
  });
  return { changes, selected: changes[0][0] };
}

function unusedName(stem, taken) {
  for (let n = taken.length + 1; ; n++) if (!taken.includes(`${stem}${n}`)) return `${stem}${n}`;
}

/** A copy of a load in a case of its own. */
export function anotherCase(keys, load) {
  const taken = entriesOf(keys, "load").map((own) => caseOf(own.entry));
  const forced = entriesOf(keys, "support").flatMap((own) => own.entry.cases ?? []).map((own) => caseOf({ case: own }));
  return adding(keys, ["load", { ...load, case: unusedName("case", [...new Set([...taken, ...forced])]) }]);
}

/** Entries that have no place, or that get it later. */
export function otherEntries(keys, dim) {
  const down = Array.from({ length: dim }, (_, axis) => (axis === dim - 1 ? "-1 g" : 0));
  const loads = { Gravity: { acceleration: down }, Spin: { spin: "1000 rpm" }, "Temperature change": { temperature_change: 50 } };
  return [
    ...Object.entries(loads).map(([title, entry]) => ({ title, ...adding(keys, ["load", entry]) })),
    ...Object.keys(SCHEMA.properties).filter(isRepeated).map((name) => ({ title: titleOf(name), ...adding(keys, [name, {}]) })),
  ];
}

/** Gives the picked bodies a role in [domain], or none. A pattern that named them is written out. */
function withRole(role, chosen, geometry) {
  const { keys, shapes } = geometry;
  const changes = ["keep", "avoid", "space"].map((key) => {
    const others = [keys.domain?.[key] ?? []].flat().flatMap((pattern) => {
      const named = shapes.parts.filter((part) => isNamed(part, pattern));
      return named.some((part) => chosen.includes(part)) ? named.filter((part) => !chosen.includes(part)).map((part) => part.names[0]) : [pattern];
    });
    const names = [...others, ...(key === role ? chosen.map((part) => part.names[0]) : [])];
    return [["domain", key], key === "space" || !names.length ? names.at(-1) : names];
  });
  const { keep, space, size, margin } = keys.domain;
  if (role === "keep" && !keep && !space && !size && margin === undefined) changes.push([["domain", "margin"], short(geometry.size / 30, 1)]);
  if (role === "space") changes.push([["domain", "margin"], undefined]);
  return { changes, selected: ["domain"] };
}

/** The largest metric bolt that fits a hole, with its head on the side from which the hole was picked. */
function boltFor(hole, geometry, view) {
  const millimetres = reference.factors.length[unitsOf(geometry.keys).length] * 1000;
  const fitting = Object.entries(reference.bolts).filter(([name, size]) => name[0] === "M" && size <= 2.01 * hole.radius * millimetres);
  const size = fitting.at(-1)?.[0] ?? "M2";
  if (geometry.dim === 2) return { size };
  const axis = hole.axis.map(Math.abs).indexOf(Math.max(...hole.axis.map(Math.abs)));
  return { size, head: (view[axis] > 0 ? "-" : "+") + "xyz"[axis] };
}

/** The actions for a picked place: the `main` ones, and the `rest`. */
export function actionsFor(where, geometry, view) {
  const { keys, dim, shapes } = geometry;
  const [features, bodies] = [geometry.featuresAt(where), geometry.partsAt(where)];
  const holes = bodies.length ? shapes.features.filter((own) => own.radius && bodies.includes(shapes.parts[own.part])) : features;
  const isRound = holes.length > 0 && holes.every((own) => own.radius);
  const isKept = features.some((own) => geometry.roleOf(shapes.parts[own.part]) === "keep")
    || entriesOf(keys, "solid").some(({ entry }) => JSON.stringify(placeOf(entry.where, keys)) === JSON.stringify(where));
  const wall = short(isRound ? 0.7 * holes[0].radius : geometry.size / 50, 1);
  const solid = { where, ...(where.hole ? { ring: wall } : where.surface ? { depth: wall } : {}) };
  const ring = where.hole && !isKept ? [["solid", solid]] : [];
  const entry = (title, name, more = {}, also = ring) => ({ title, name, ...adding(keys, [name, { where, ...more }], ...also) });
  const [zeros, pin] = [(count) => Array(count).fill(0), isRound ? { joint: "pin" } : {}];
  const hasVolume = !features.length && !where.point && !where.body;

  const roles = { Keep: "keep", Avoid: "avoid", "Use as the space": "space", Ignore: undefined };
  const main = [
    ...(bodies.length ? Object.entries(roles) : []).map(([title, role]) => ({ title, ...withRole(role, bodies, geometry) })),
    hasVolume && entry("Keep out", "void"),
    isRound && entry("Bolted", "support", { joint: "bolt", bolt: boltFor(holes[0], geometry, view) }, []),
    isRound && entry("Pinned", "support", pin),
    entry("Clamped", "support"),
    where.surface && entry("Resting", "support", { joint: "contact" }),
    entry("Force", "load", { force: zeros(dim), ...pin }),
    !isKept && !where.point && !where.body && entry("Keep solid", "solid", solid, []),
  ];
  const rest = [
    entry("Moment", "load", { moment: zeros(2 * dim - 3), ...(isRound ? { joint: "rigid" } : {}) }),
    entry("Pressure", "load", { pressure: 0 }),
    ...PLACED.filter((name) => !["support", "load", "solid", "void"].includes(name)).map((name) => entry(titleOf(name), name)),
    { title: titleOf("region"), ...adding(keys, ["region", where]) },
  ];
  return { main: main.filter(Boolean), rest };
}
