// Forms that follow the schema. A key of a shape that has no control of its own is typed as TOML.
import { html, useMemo, useRef, useState } from "../../report/web/vendor/preact.js";
import { formsOf, hasType, isNumeric, isWithin, unitsOf } from "./schema.js";
import { inline, isTable, keysOf, valueAt } from "./toml.js";
import { MEANINGS, titleOf } from "./words.js";

/**
 * @typedef {object} Context
 * @property {any} keys
 * @property {(changes: any[], source?: string) => void} change
 * @property {{key: string, message: string, isWarning?: boolean}[]} findings
 * @property {number} dim
 * @property {boolean} hasBodies
 * @property {any} picked The place that is picked on the model, if any.
 * @property {(where: any) => string} describe
 */

/** Keys that are shown even while they are not set. The others are under "More keys". */
const USUAL = new Set(
  `name units joint case objective volume_fraction safety_factor max_displacement min_buckling min_frequency min_member
  overhang_angle draw mill size grade head yield_strength element_size symmetry between formats inertia_relief`.split(/\s+/),
);
const USUAL_WITH_BODIES = ["keep", "avoid", "margin", "clearance"];
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

const asNumber = (text) => (!text.trim() ? undefined : NUMBER.test(text.trim()) && isFinite(Number(text)) ? Number(text) : text.trim());
function asToml(text) {
  try {
    return keysOf(`value = ${text}`).value;
  } catch {
    return text.trim() || undefined;
  }
}
const plain = (value) => (value === undefined ? "" : typeof value === "object" ? inline(value) : String(value));

/** A text field. It shows what was typed for as long as that still means the value, as "1." means 1. */
function Typed({ value, read, write = plain, onValue, ...attributes }) {
  const typed = useRef({ text: "", meaning: "" }).current;
  const [, redraw] = useState({});
  const same = (own) => JSON.stringify(own ?? null);
  function onInput(event) {
    const next = read(event.target.value);
    Object.assign(typed, { text: event.target.value, meaning: same(onValue(next) ?? next) });
    redraw({});
  }
  const shown = typed.meaning === same(value) ? typed.text : write(value);
  return html`<input type="text" autocomplete="off" spellcheck=${false} value=${shown} onInput=${onInput} ...${attributes} />`;
}

function Choice({ value, options, blank, onValue, ...attributes }) {
  const chosen = typeof value === "string" && options.includes(value.trim().toLowerCase()) ? value.trim().toLowerCase() : plain(value);
  const all = [...new Set([...options, ...(chosen ? [chosen] : [])])];
  return html`<select value=${chosen} onInput=${(event) => onValue(event.target.value || undefined)} ...${attributes}>
    <option value="">${blank}</option>
    ${all.map((own) => html`<option value=${own}>${MEANINGS[own] ? `${MEANINGS[own]} (${own})` : own}</option>`)}
  </select>`;
}

/** One field for each axis. A blank one is zero, and if all are blank the key is removed. */
function Vector({ value, count, label, put, id }) {
  const parts = value === undefined ? [] : [value].flat();
  function change(axis, next) {
    const all = Array.from({ length: Math.max(count, parts.length, axis + 1) }, (_, k) => (k === axis ? next : parts[k]));
    const isBlank = next === undefined && !all.some(Boolean);
    put(isBlank ? undefined : all.map((own) => own ?? 0));
    return isBlank ? undefined : (next ?? 0);
  }
  const length = Math.max(count, parts.length);
  return html`<div class="vector">
    ${Array.from({ length }, (_, axis) => {
      const name = length === 1 ? "z" : "xyz"[axis];
      return html`<span data-axis=${name}><${Typed} id=${axis ? undefined : id} aria-label="${label} ${name}" value=${parts[axis]}
        read=${asNumber} onValue=${(next) => change(axis, next)} /></span>`;
    })}
  </div>`;
}

/** Buttons for the fixed words of a list. Other entries, such as vectors, are typed below them. */
function Chips({ value, words, mayHaveOthers, label, put }) {
  const entries = value === undefined ? [] : Array.isArray(value) && typeof value[0] !== "number" ? value : [value];
  const word = (own) => (typeof own === "string" ? own.trim().toLowerCase() : own);
  const [chosen, others] = [true, false].map((is) => entries.filter((own) => words.includes(word(own)) === is));
  const set = (next) => put(next.length ? next : undefined);
  const isOn = (own) => chosen.map(word).includes(own);
  const toggle = (own) => set(isOn(own) ? entries.filter((entry) => word(entry) !== own) : [...entries, own]);
  function onOthers(next) {
    const typed = next === undefined ? [] : Array.isArray(next) && Array.isArray(next[0]) ? next : [next];
    set([...chosen, ...typed]);
  }
  return html`<div class="chips" role="group" aria-label=${label}>
      ${words.map((own) => html`<button aria-pressed=${isOn(own)} onClick=${() => toggle(own)}>${own}</button>`)}
    </div>
    ${(mayHaveOthers || others.length > 0) &&
    html`<${Typed} aria-label="${label}, as vectors" placeholder="or a vector, as [1, 1]" value=${others.length > 1 ? others : others[0]} read=${asToml} onValue=${onOthers} />`}`;
}

function Place({ schema, value, path, name, context, isNamed }) {
  const [forms, regions] = [Object.keys(schema.properties), isNamed ? Object.keys(context.keys.region ?? {}) : []];
  const [form] = isTable(value) ? Object.keys(value) : [];
  const earlier = useRef({}).current; // going back to a form brings its value back
  if (form) earlier[form] = value[form];
  function choose(next) {
    const [own] = next in schema.properties ? formsOf(schema.properties[next]) : [];
    const blank = own?.enum?.[0] ?? (own?.properties ? {} : own?.type === "array" ? [] : "");
    context.change([[path, own ? { [next]: earlier[next] ?? blank } : next?.replace(/^named /, "")]]);
  }
  return html`<div class="place">
    <p>${context.describe(value)}</p>
    <div class="row">
      <${Choice} id=${name} blank="none" options=${[...forms, ...regions.map((own) => `named ${own}`)]}
        value=${typeof value === "string" ? `named ${value}` : form} onValue=${choose} />
      <button disabled=${!context.picked} onClick=${() => context.change([[path, context.picked]])}>Use what is picked</button>
    </div>
    ${form in schema.properties && html`<${Field} key=${form} schema=${schema.properties[form]} path=${[...path, form]} name="${name}.${form}" context=${context} />`}
  </div>`;
}

function control(forms, { path, name, context }) {
  const [[first], value, label] = [forms, valueAt(context.keys, path), titleOf(String(path.at(-1)))];
  const put = (next) => context.change([[path, next]], name);
  const shared = { id: name, value, onValue: put, placeholder: first.default?.length === 0 ? "" : plain(first.default ?? undefined) };
  const items = first.type === "array" && first.items ? formsOf(first.items) : [];
  if (first.name === "Where") return html`<${Place} schema=${first} isNamed=${forms.length > 1} ...${{ value, path, name, context }} />`;
  if (first.properties) return html`<fieldset id=${name} aria-label=${label}><${Table} schema=${first} ...${{ path, name, context }} /></fieldset>`;
  if (first.enum && forms.length === 1) return html`<${Choice} ...${shared} options=${first.enum} blank=${first.default ? `default: ${MEANINGS[first.default] ?? first.default}` : "none"} />`;
  if (first.type === "boolean") {
    const read = (next) => put(next && next === "yes");
    return html`<${Choice} id=${name} value=${{ true: "yes", false: "no" }[value] ?? value} options=${["yes", "no"]} onValue=${read}
      blank="default${{ true: ": yes", false: ": no" }[first.default] ?? ""}" />`;
  }
  if (items[0]?.enum) return html`<${Chips} words=${items[0].enum} mayHaveOthers=${items.length > 1} ...${{ value, label, put }} />`;
  if (items[0] && isNumeric(items[0]) && forms.length === 1) {
    const isMoment = items[0]["x-quantity"] === "moment";
    return html`<${Vector} id=${name} count=${isMoment ? 2 * context.dim - 3 : context.dim} ...${{ value, label, put }} />`;
  }
  if (first.prefixItems) {
    const row = (n) => (next) => put(first.prefixItems.map((_, k) => (k === n ? next : value?.[k]) ?? []));
    return first.prefixItems.map((_, n) => html`<${Vector} id=${n ? undefined : name} count=${context.dim} value=${value?.[n]} label="${label} ${n + 1}" put=${row(n)} />`);
  }
  if (items[0]?.type === "string") {
    const read = (text) => (text.trim() ? text.split(",").map((own) => own.trim()).filter(Boolean) : undefined);
    return html`<${Typed} ...${shared} read=${read} write=${(own) => [own ?? []].flat().join(", ")} placeholder="names, with commas between" />`;
  }
  const words = first.examples ?? first.enum;
  const read = isNumeric(first) ? asNumber : first.examples || (hasType(first, "string") && forms.length === 1) ? (text) => text || undefined : asToml;
  return html`<${Typed} ...${shared} read=${read} list=${words && `${name}-list`} />
    ${words && html`<datalist id="${name}-list">${words.map((own) => html`<option value=${own} />`)}</datalist>`}`;
}

export const Findings = ({ findings }) =>
  findings.map((own) => html`<p class=${own.isWarning ? "warning" : "mistake"} role=${own.isWarning ? "status" : "alert"}>${own.message}</p>`);

/** A key's label, control and messages. `name` is the key as messages write it, such as load[1].force. */
export function Field({ schema, path, name, context }) {
  const forms = formsOf(schema);
  const [first] = forms;
  const kind = first["x-quantity"] ?? (first.items ?? first.prefixItems?.[0].items)?.["x-quantity"];
  const value = valueAt(context.keys, path);
  const inner = first.name === "Where" ? Object.keys(isTable(value) ? value : {}).slice(0, 1) : Object.keys(first.properties ?? {});
  const findings = context.findings.filter((own) => isWithin(own.key, name) && !inner.some((key) => isWithin(own.key, `${name}.${key}`)));
  return html`<div class="field ${findings.some((own) => !own.isWarning) ? "wrong" : ""}" data-key=${name}>
    <label for=${name}>${titleOf(String(path.at(-1)))}</label><small>${unitsOf(context.keys)[kind]?.replace("*", "·")}</small>
    ${control(forms, { path, name, context })}
    <${Findings} findings=${findings} />
    ${schema.description && html`<p class="help">${schema.description}</p>`}
  </div>`;
}

/** The fields of a table. Which of them are folded away is decided once, so that none moves while it is typed in. */
export function Table({ schema, path, name, context }) {
  const [names, table] = [Object.keys(schema.properties), valueAt(context.keys, path)];
  const isSet = (key) => isTable(table) && key in table;
  const isUsual = (key) => isSet(key) || names.length < 6 || schema.required?.includes(key)
    || (USUAL.has(key) && !(key === "size" && isSet("file"))) || (context.hasBodies && USUAL_WITH_BODIES.includes(key));
  const shown = useMemo(() => names.filter(isUsual), [name, context.hasBodies]);
  const within = (key) => (name ? `${name}.${key}` : key);
  // A table within an entry goes once its last key does.
  const emptied = ([own, value]) => value === undefined && path.length > 1 && name.includes(".") && own.length === path.length + 1 && Object.keys(table ?? {}).length < 2;
  const inner = { ...context, change: (changes, source) => context.change(changes.map((own) => (emptied(own) ? [path, undefined] : own)), source) };
  const field = (key) => html`<${Field} key=${key} schema=${schema.properties[key]} path=${[...path, key]} name=${within(key)} context=${inner} />`;
  const rest = names.filter((key) => !shown.includes(key));
  const isNeeded = rest.some((key) => isSet(key) || context.findings.some((own) => isWithin(own.key, within(key))));
  return html`${shown.map(field)}${rest.length > 0 && html`<details open=${isNeeded || undefined}><summary>More keys</summary>${rest.map(field)}</details>`}`;
}
