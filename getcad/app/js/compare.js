// Results side by side: their figures, what differed between their problems, and a plot against mass.
import { html, useState } from "../../report/web/vendor/preact.js";
import { useLoaded } from "../../report/web/js/packed.js";
import { figuresOf, stateOf } from "./figures.js";
import { ask, fileAddress } from "./server.js";
import { inline, isTable } from "./toml.js";
import { short } from "./words.js";

const [WIDTH, HEIGHT, LEFT, BOTTOM] = [720, 210, 64, 42];
const MOST_AT_FIRST = 5;

/** Each value of a problem as text, by a key such as load[1].force. */
function flattened(value, key = "") {
  if (isTable(value)) return Object.entries(value).flatMap(([name, own]) => flattened(own, key ? `${key}.${name}` : name));
  if (Array.isArray(value) && value.every(isTable)) return value.flatMap((own, n) => flattened(own, `${key}[${n + 1}]`));
  return [[key, typeof value === "string" ? value : inline(value)]];
}

/** The keys that differ. The figures of a material from the table go without saying, if the names differ. */
function differences(results) {
  const tables = results.map((own) => new Map(flattened(own.keys ?? {})));
  const differs = (key) => new Set(tables.map((own) => own.get(key))).size > 1;
  const keys = [...new Set(tables.flatMap((own) => [...own.keys()]))].filter(differs);
  const isImplied = (key) => differs("material.name") && /^material\.(?!name|yield)/.test(key);
  return keys.filter((key) => !isImplied(key)).map((key) => ({ key, values: tables.map((own) => own.get(key) ?? "–") }));
}

/** Round ticks from zero to beyond the largest value. */
function ticksFor(values) {
  const rough = (1.1 * Math.max(...values)) / 4;
  const step = [1, 2, 5, 10].map((n) => n * 10 ** Math.floor(Math.log10(rough))).find((own) => own >= rough) ?? rough;
  return Array.from({ length: Math.ceil((4 * rough) / step) + 1 }, (_, n) => short(n * step));
}

function Plot({ results, name }) {
  const across = results.every((own) => own.figures.Mass) ? "Mass" : "Volume";
  const shown = results.filter((own) => own.figures[across] && own.figures[name]);
  if (!shown.length) return html`<p class="note">No chosen result has this figure.</p>`;
  const [xs, ys] = [across, name].map((key) => ticksFor(shown.map((own) => own.figures[key].value)));
  const x = (value) => LEFT + ((WIDTH - LEFT - 110) * value) / xs[xs.length - 1];
  const y = (value) => 12 + (HEIGHT - BOTTOM - 12) * (1 - value / ys[ys.length - 1]);
  const title = (key) => [key, shown[0].figures[key].unit].filter(Boolean).join(", ");
  return html`<svg id="plot" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${name} against ${across.toLowerCase()}">
    ${xs.map((own) => html`<line x1=${x(own)} x2=${x(own)} y1=${y(0)} y2="12" /><text x=${x(own)} y=${y(0) + 16} text-anchor="middle">${own}</text>`)}
    ${ys.map((own) => html`<line x1=${LEFT} x2=${x(xs.at(-1))} y1=${y(own)} y2=${y(own)} /><text x=${LEFT - 6} y=${y(own) + 4} text-anchor="end">${own}</text>`)}
    <text x=${x(xs[xs.length - 1] / 2)} y=${HEIGHT - 6} text-anchor="middle">${title(across)}</text>
    <text transform="translate(12 ${y(ys[ys.length - 1] / 2)}) rotate(-90)" text-anchor="middle">${title(name)}</text>
    ${shown.map(({ run, figures }) => html`<g class=${stateOf(run)} transform="translate(${x(figures[across].value)} ${y(figures[name].value)})">
      <circle r="6" /><text x="10" y="4">${run.name}</text>
    </g>`)}
  </svg>`;
}

export function Compare({ runs, onOpen }) {
  const finished = runs.filter((own) => ["passed", "failed"].includes(stateOf(own)));
  const [flipped, setFlipped] = useState(/** @type {Record<string, boolean>} */ ({}));
  const [name, setName] = useState("Safety factor");
  const chosen = finished.filter((own, n) => flipped[own.id] ?? n < MOST_AT_FIRST).reverse();
  const fetched = async (run) => {
    const own = await ask("figures", run.id);
    return { ...own, run, figures: figuresOf(own.report) };
  };
  const results = useLoaded(() => Promise.all(chosen.map(fetched)).catch(() => []), [String(chosen.map((own) => own.id))]) ?? [];
  const names = [...new Set(results.flatMap((own) => Object.keys(own.figures)))];
  const row = (title, cells) => html`<tr><th scope="row">${title}</th>${cells.map((own) => html`<td>${own}</td>`)}</tr>`;
  const differing = differences(results);
  return html`<main>
    <nav class="side" aria-label="Results to compare">
      <h2>Results</h2>
      ${finished.map((own) => html`<label class="entry">
        <b><input type="checkbox" checked=${chosen.includes(own)} onInput=${(event) => setFlipped({ ...flipped, [own.id]: event.target.checked })} />${own.name}</b>
        <span>${own.label}</span>
      </label>`)}
    </nav>
    ${!results.length ? html`<div class="empty">Finished runs are compared here.</div>` : html`<div class="sheet">
      <div class="tabs" role="group" aria-label="What is plotted">
        ${["Safety factor", "Stiffness"].map((own) => html`<button aria-pressed=${own === name} onClick=${() => setName(own)}>${own}</button>`)}
      </div>
      <${Plot} results=${results} name=${name} />
      <table id="comparison">
        ${row("", results.map(({ run }) => html`<button class="picture" onClick=${() => onOpen(run.id)}><img alt="" src=${fileAddress(`${run.id}/part.png`)} />${run.name}</button>`))}
        ${row("Verdict", results.map(({ run }) => html`<span class="badge ${stateOf(run)}">${stateOf(run)}</span>`))}
        ${names.filter((own) => own !== "Stiffness").map((own) => row(own, results.map(({ figures }) => figures[own]?.text ?? "–")))}
        ${results.length > 1 && html`<tr><th colspan=${results.length + 1}><h3>${differing.length ? "What differed" : "The problems are the same"}</h3></th></tr>`}
        ${differing.map(({ key, values }) => row(key, values))}
      </table>
    </div>`}
  </main>`;
}
