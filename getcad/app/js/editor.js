// The editor of a problem: its outline, its model and the form of one entry, or its text.
import { html, useMemo, useRef, useState } from "../../report/web/vendor/preact.js";
import { actionsFor, anotherCase, otherEntries } from "./actions.js";
import { Field, Findings, Table } from "./forms.js";
import { inkOf } from "./marks.js";
import { ModelView } from "./model.js";
import { Geometry } from "./places.js";
import { SCHEMA, entriesOf, entrySchema, isRepeated, isWithin } from "./schema.js";
import { caseTotals, counted, placeText, summaryOf, titleOf } from "./words.js";

const NAMES = Object.keys(SCHEMA.properties);
const PLAIN = NAMES.filter((name) => !entrySchema(name).properties);
const FIRST = ["domain", "material", "optimize", "manufacturing"];

/** A list that does something with what is chosen from it. */
export const Menu = ({ title, items, onChoose, ...attributes }) =>
  html`<select class="menu" aria-label=${title} ...${attributes} onChange=${(event) => {
    onChoose(items[event.target.value]);
    event.target.value = "";
  }}>
    <option value="">${title}</option>
    ${items.map((item, n) => html`<option value=${n}>${item.title}</option>`)}
  </select>`;

/** The rows of the outline, in three groups. */
function rowsOf(keys, describe) {
  const table = (name) => ({ name, key: name, path: [name], title: titleOf(name), lines: [summaryOf(keys[name])] });
  const entries = NAMES.filter(isRepeated).flatMap((name) =>
    entriesOf(keys, name).map(({ entry, path, key }, n) => {
      const lines = name === "region" ? [describe(entry)] : [entry.where && describe(entry.where), summaryOf(entry)];
      return { name, key, path, entry, lines, title: `${titleOf(name)} ${name === "region" ? path[1] : n + 1}` };
    }),
  );
  const general = { name: "", key: "", path: [], title: "Name and units", lines: [summaryOf({ name: keys.name ?? "", units: keys.units ?? "mm" })] };
  const others = NAMES.filter((name) => !isRepeated(name) && !PLAIN.includes(name) && !FIRST.includes(name));
  return { Part: FIRST.map(table), "Supports, loads and regions": entries, Settings: [general, ...others.map(table)] };
}

const concerns = (finding, row) => (row.key ? isWithin(finding.key, row.key) : PLAIN.includes(finding.key));

function Outline({ groups, current, findings, onSelect, children }) {
  const row = (own) => {
    const found = findings.filter((finding) => concerns(finding, own));
    const state = found.some((finding) => !finding.isWarning) ? "wrong" : found.length ? "warned" : "";
    return html`<button class="entry ${own.name} ${state}" aria-current=${own === current} onClick=${() => onSelect(own.path)}
      style=${own.entry ? { "--ink": inkOf(own.name) } : {}} title=${own.lines.filter(Boolean).join("\n")}>
      <b>${own.title}</b>${own.lines.filter(Boolean).map((line) => html`<span>${line}</span>`)}
    </button>`;
  };
  return html`<nav class="side" aria-label="The problem">
    ${Object.entries(groups).map(([title, rows], n) => html`<h2>${title}</h2>${rows.map(row)}${n === 1 && children}`)}
  </nav>`;
}

function EntryForm({ row, context, act }) {
  const { name, key, path, entry } = row;
  const schema = name ? entrySchema(name) : { properties: Object.fromEntries(PLAIN.map((own) => [own, SCHEMA.properties[own]])) };
  const hasField = (finding) => Object.keys(schema.properties).some((own) => isWithin(finding.key, key ? `${key}.${own}` : own));
  return html`<div class="form">
    <div class="row heading">
      <h2>${row.title}</h2>
      ${name === "load" && html`<button onClick=${() => act(anotherCase(context.keys, entry))}>Another case</button>`}
      ${entry && html`<button onClick=${() => act({ changes: [[path, undefined]], selected: ["domain"] })}>Remove</button>`}
    </div>
    ${name === "region"
      ? html`<${Field} schema=${SCHEMA.properties.region.additionalProperties} path=${path} name=${key} context=${context} />`
      : html`<${Findings} findings=${context.findings.filter((own) => concerns(own, row) && !hasField(own))} />
          <${Table} key=${key} schema=${schema} path=${path} name=${key} context=${context} />`}
  </div>`;
}

/** `findings` are the mistakes and warnings, and `verdict` is what is said if there is no mistake. */
export function Editor({ document: edited, scene, findings, verdict }) {
  const { keys, syntaxError } = edited;
  const geometry = useMemo(() => scene && new Geometry(scene, keys), [scene, keys]);
  const [selected, setSelected] = useState(/** @type {import("./toml.js").Path} */ (["domain"]));
  const [picking, setPicking] = useState(/** @type {any} */ (null));
  const [isText, setIsText] = useState(false);
  const panel = useRef(/** @type {any} */ (null));

  const describe = (where) => placeText(where, keys, geometry?.featuresAt ?? (() => []));
  const groups = rowsOf(keys, describe);
  const rows = Object.values(groups).flat();
  const row = rows.find((own) => String(own.path) === String(selected)) ?? rows[0];
  const all = syntaxError ? [syntaxError] : findings;
  const dim = geometry?.dim ?? 3;
  const context = { keys, change: edited.change, findings: all, dim, hasBodies: Boolean(geometry?.hasBodies), picked: picking?.place, describe };

  function select(path) {
    setSelected(path);
    setIsText(false);
  }
  function act({ changes, selected: path }) {
    if (syntaxError) return;
    edited.change(changes);
    select(path);
    setPicking(null);
    setTimeout(() => (panel.current?.querySelector(".form > .field > .vector input") ?? panel.current)?.focus());
  }
  function show(finding) {
    const own = rows.find((other) => concerns(finding, other));
    if (own) select(own.path);
    else if (finding.line) setIsText(true);
  }

  const actions = picking && geometry && actionsFor(picking.place, geometry, picking.view);
  const bar = actions && html`<div class="actions" id="picked" role="group" aria-label="What is picked">
    <p>${describe(picking.place)}</p>
    <div class="row">
      ${actions.main.map((own) => html`<button style=${own.name && { "--ink": inkOf(own.name) }} onClick=${() => act(own)}>${own.title}</button>`)}
      <${Menu} title="More…" items=${actions.rest} onChoose=${act} />
      <button onClick=${() => setPicking(null)}>Pick none</button>
    </div>
  </div>`;
  const mistakes = all.filter((own) => !own.isWarning);
  const prefix = (own) => [own.line && (syntaxError || !own.key) && `line ${own.line}`, own.key].filter(Boolean).map((text) => `${text}: `);

  return html`<main onKeyDown=${(event) => event.key === "Escape" && setPicking(null)}>
    <${Outline} groups=${groups} current=${row} findings=${all} onSelect=${select}>
      <${Menu} title="Add…" items=${otherEntries(keys, dim)} onChoose=${act} disabled=${Boolean(syntaxError)} />
      <dl id="totals">${caseTotals(keys).filter((own) => own.text).map((own) => html`<dt>${own.name}</dt><dd>${own.text}</dd>`)}</dl>
    <//>
    ${geometry
      ? html`<${ModelView} geometry=${geometry} picked=${picking?.place} label=${{ key: row.key, text: row.title, ink: inkOf(row.name) }}
          onPicked=${(place, view) => setPicking(place && { place, view })}>${bar}<//>`
      : html`<div class="empty">${mistakes.length ? "The design space cannot be drawn yet." : "Reading the geometry…"}</div>`}
    <aside class="side right" aria-label="Keys" tabindex="-1" ref=${panel}>
      <div class="controls"><div class="tabs">
        <button aria-pressed=${!isText && !syntaxError} disabled=${Boolean(syntaxError)} onClick=${() => setIsText(false)}>Form</button>
        <button aria-pressed=${isText || Boolean(syntaxError)} onClick=${() => setIsText(true)}>TOML</button>
      </div></div>
      ${isText || syntaxError
        ? html`<textarea id="toml" aria-label="The problem file" spellcheck=${false} wrap="off" value=${edited.text} onFocus=${() => setIsText(true)}
            onInput=${(event) => edited.setText(event.target.value, "text")}></textarea>`
        : html`<${EntryForm} row=${row} context=${context} act=${act} />`}
      <div id="findings" aria-live="polite">
        <h2 class=${mistakes.length ? "fail" : verdict.isSound ? "pass" : ""}>${mistakes.length ? `${counted(mistakes.length, "thing")} to put right` : verdict.text}</h2>
        ${all.map((own) => html`<button class=${own.isWarning ? "warning" : "mistake"} onClick=${() => show(own)}>${prefix(own)}${own.message}</button>`)}
      </div>
    </aside>
  </main>`;
}

export const HistoryButtons = ({ document: edited }) =>
  html`<button title="Ctrl+Z" disabled=${!edited.history.past.length} onClick=${edited.undo}>Undo</button>
    <button title="Ctrl+Y" disabled=${!edited.history.future.length} onClick=${edited.redo}>Redo</button>`;
