// The list of runs, and one run: its shape as it grows, and then its proven part, verdict and files.
import { html } from "../../report/web/vendor/preact.js";
import { useLoaded } from "../../report/web/js/packed.js";
import { ResultView } from "../../report/web/js/result.js";
import { figuresOf, nameOf, stateOf } from "./figures.js";
import { GrowingView } from "./growing.js";
import { ask, fileAddress } from "./server.js";

const DOWNLOADS = /^(?!input-).*\.(step|stl|3mf|dxf|svg|vtu|inp|html|json)$/;
const duration = (seconds) => (seconds < 100 ? `${Math.round(seconds)} s` : `${Math.round(seconds / 60)} min`);

function Progress({ run }) {
  const isRunning = run.state === "running";
  return html`<div id="progress">
    ${isRunning && html`<progress value=${run.share || undefined} aria-label="Progress of this stage"></progress>
      <p>${run.stage}${run.detail && run.detail !== run.figures ? `: ${run.detail}` : ""}</p>`}
    ${run.state === "waiting" && html`<p>It starts when the run before it ends.</p>`}
    ${run.message && html`<p class="mistake" role="alert">${run.message}</p>`}
    <dl class="figures">
      ${(run.figures?.split(", ") ?? []).map((text) => html`<dt>${text.split(" ", 1)}</dt><dd>${text.slice(text.indexOf(" "))}</dd>`)}
      ${run.seconds && html`<dt>time</dt><dd>${duration(run.seconds)}</dd>`}
    </dl>
  </div>`;
}

function Verdict({ report }) {
  const failed = report.checks.filter((own) => !own.passed);
  const figures = Object.entries(figuresOf(report)).filter(([name]) => name !== "Stiffness");
  return html`<p id="verdict" class="verdict ${failed.length ? "fail" : "pass"}">
      ${failed.length ? `Failed ${failed.length} of ${report.checks.length} checks` : `Passed all ${report.checks.length} checks`}
    </p>
    ${failed.map((own) => html`<p class="mistake">${own.name}: ${own.message}</p>`)}
    <dl class="figures">${figures.map(([name, { text }]) => html`<dt>${name}</dt><dd>${text}</dd>`)}</dl>`;
}

const Checks = ({ report }) =>
  html`${(report.warnings ?? []).map((own) => html`<p class="warning">${own.message}</p>`)}
    <details><summary>All checks</summary>
      ${report.checks.toReversed().map((own) => html`<p class="check"><b class=${own.passed ? "pass" : "fail"}>${own.name}</b> ${own.message}</p>`)}
    </details>`;

function Run({ run, commands }) {
  const isResult = run.state === "done" && !run.is_quick;
  const fetched = async () => ({ ...(await ask("figures", run.id)), scene: await ask("scene", run.id) });
  const result = useLoaded(async () => (isResult ? fetched().catch(() => null) : null), [isResult]);
  const report = result?.report?.checks && result.report;
  return html`${result?.scene
      ? html`<${ResultView} data=${result.scene} />`
      : isResult
        ? html`<div class="empty">${result ? "This result has no analysed part to show." : "Reading the result…"}</div>`
        : html`<${GrowingView} run=${run} />`}
    <aside class="side right" aria-label="The run"><div class="form">
      <div class="row heading"><h2>${nameOf(run)}</h2><span class="badge ${stateOf(run)}" id="state">${stateOf(run)}</span></div>
      ${run.label && html`<p>${run.label}</p>`}
      ${report ? html`<${Verdict} report=${report} />` : html`<${Progress} run=${run} />`}
      <div class="row">
        ${["running", "waiting"].includes(run.state) && html`<button onClick=${() => commands.stop(run)}>Stop</button>`}
        ${["stopped", "error"].includes(run.state) && html`<button onClick=${() => commands.resume(run)}>Resume</button>`}
        ${result?.keys && html`<button title="Runs the problem as it is now, beginning from this shape" onClick=${() => commands.runFrom(run)}>Run again from this result</button>`}
        ${result?.text && html`<button title="Puts this run's problem in the editor. Undo takes that back" onClick=${() => commands.restore(run, result.text)}>Edit its problem</button>`}
      </div>
      ${result && html`<h3>Downloads</h3><div class="chips" id="downloads">
        ${result.files.filter((name) => DOWNLOADS.test(name)).map((name) => html`<a href=${fileAddress(`${run.id}/${name}`)} download>${name}</a>`)}
      </div><p class="note">All files are in ${run.id}.</p>`}
      ${(run.notes ?? []).map((text) => html`<p class="warning">${text}</p>`)}
      ${report && html`<${Checks} report=${report} />`}
    </div></aside>`;
}

export function Results({ runs, chosen, onChoose, commands }) {
  const run = runs.find((own) => own.id === chosen) ?? runs[0];
  return html`<main>
    <nav class="side" aria-label="Runs">
      <h2>Runs</h2>
      ${runs.map((own) => html`<button class="entry" aria-current=${own === run} onClick=${() => onChoose(own.id)}>
        <b>${nameOf(own)}<i class="badge ${stateOf(own)}">${stateOf(own)}</i></b><span>${own.label}</span>
      </button>`)}
    </nav>
    ${run ? html`<${Run} key=${run.id + run.created} run=${run} commands=${commands} />` : html`<div class="empty">There is no run yet.</div>`}
  </main>`;
}
