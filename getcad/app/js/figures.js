// The figures by which a result is judged and compared, from its report.json.
import { unitsOf } from "./schema.js";
import { short } from "./words.js";

const least = (values) => (values.some(Boolean) ? Math.min(...values.filter(Boolean)) : undefined);

/** Each figure that the report has, by name, with its `value` and `unit` and both as `text`. */
export function figuresOf(report) {
  const [{ part, reanalysis: proof }, units] = [report, unitsOf(report)];
  const cases = Object.values(proof?.cases ?? {});
  const rows = [
    ["Mass", part?.mass_kg && 1000 * part.mass_kg, "g"],
    ["Volume", part?.volume, `${units.length}³`],
    ["Safety factor", least(cases.map((own) => own.safety_factor)), ""],
    ["Peak stress", Math.max(0, ...cases.flatMap((own) => [own.max_von_mises, own.loose_peak?.von_mises ?? 0])), units.stress],
    ["Displacement", proof?.max_displacement, units.length],
    ["Stiffness", proof?.compliance && 1 / proof.compliance, `per ${units.force}·${units.length} of compliance`],
    ["Buckling factor", proof?.buckling_factor, ""],
    ["First frequency", proof?.frequencies?.[0], "Hz"],
  ];
  const text = (value, unit) => `${short(value).toLocaleString("en", { maximumSignificantDigits: 4 })} ${unit}`.trim();
  return Object.fromEntries(rows.filter(([, value]) => value).map(([name, value, unit]) => [name, { value, unit, text: text(value, unit) }]));
}

export const nameOf = (run) => (run.is_quick ? "Quick look" : run.name);

/** A run's state as a word, which is also the class of its colour. */
export const stateOf = (run) => (run.state !== "done" ? run.state : ({ true: "passed", false: "failed" }[run.passed] ?? "done"));
