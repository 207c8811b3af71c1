// The page of `getcad app`.
import { html, render, useEffect, useMemo, useRef, useState } from "../../report/web/vendor/preact.js";
import { Compare } from "./compare.js";
import { newHistory, useDocument } from "./document.js";
import { Editor, HistoryButtons } from "./editor.js";
import { Home } from "./home.js";
import { Results } from "./results.js";
import { ask, droppedFiles, oneAtATime, upload, useChecks, useRuns } from "./server.js";
import { textOf } from "./toml.js";
import { Variants } from "./variants.js";
import { counted } from "./words.js";

/** The view and the run that are shown. They are in the address, so that a reload comes back to them. */
function useLocation(result) {
  const [view, run] = location.hash.slice(1).split(/:(.*)/).map(decodeURIComponent);
  const [state, setState] = useState(view ? { view, run } : { view: result ? "Results" : "Problem", run: result });
  useEffect(() => history.replaceState(null, "", `#${state.view}:${encodeURIComponent(state.run ?? "")}`), [state]);
  return { ...state, go: (next, chosen = state.run) => setState({ view: next, run: chosen }) };
}

/** One open problem, with all runs of the working folder. */
function Bench({ opened, onHome, onOpen, tell }) {
  const { path } = opened;
  const saved = useRef(opened.saved);
  const [, redraw] = useState({});
  const keep = useMemo(() => oneAtATime((own) => ask("draft", path, { history: own, saved: saved.current }).catch(tell)), []);
  const edited = useDocument(useMemo(() => opened.history ?? newHistory(opened.keys ? textOf(opened.keys) : ""), []), keep);
  const checks = useChecks(path, edited.text, tell);
  const { runs, refresh } = useRuns(tell);
  const { view, run: chosen, go } = useLocation(opened.result);
  const [isTrying, setIsTrying] = useState(false);

  async function save() {
    await ask("save", path, { text: edited.text, saved: saved.current });
    saved.current = edited.text;
    redraw({});
    await keep(edited.history);
  }
  const saveAndTell = () => save().then(() => tell(checks.mistakes.length ? `Saved, with ${counted(checks.mistakes.length, "thing")} still to put right.` : ""), tell);
  useEffect(() => {
    if (!opened.history && opened.keys) keep(edited.history);
    if (opened.restored) edited.setText(opened.restored);
  }, []);
  useEffect(() => {
    function onKey(event) {
      if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "s") return;
      event.preventDefault();
      saveAndTell();
    }
    const onLeave = (event) => keep.isBusy && event.preventDefault();
    addEventListener("keydown", onKey);
    addEventListener("beforeunload", onLeave);
    return () => {
      removeEventListener("keydown", onKey);
      removeEventListener("beforeunload", onLeave);
    };
  });

  /** Saves the problem and queues runs of it, each with the keys of a request. */
  async function start(...requests) {
    try {
      setIsTrying(false);
      const place = location.hash;
      await save();
      const started = [];
      for (const request of requests) started.push(await ask("run", path, { text: edited.text, ...request }));
      await refresh();
      if (location.hash === place) go("Results", started[0].id);
    } catch (error) {
      tell(error);
    }
  }
  const commands = {
    stop: (run) => ask("stop", run.id).then(refresh, tell),
    resume: (run) => ask("resume", run.id).then(refresh, tell),
    runFrom: (run) => start({ start: run.id, label: `from ${run.name}` }),
    restore(run, text) {
      if (run.problem !== path) return onOpen(run.problem, text);
      edited.setText(text);
      go("Problem");
    },
  };

  const findings = useMemo(() => [...checks.mistakes, ...checks.notices.map((own) => ({ ...own, isWarning: true }))], [checks.text]);
  const isReady = checks.isCurrent && !checks.mistakes.length;
  const verdict = isReady ? { isSound: true, text: `Ready to run, on ${checks.grid.join(" × ")} elements` } : { text: "Checking…" };
  const [low, high] = checks.scene?.domain ?? [[], []];
  const busy = runs.filter((own) => ["running", "waiting"].includes(own.state)).length;
  return html`<header>
      <h1>getcad</h1>
      <button onClick=${onHome}>Open…</button>
      <span class="file" title=${path}>${path}${saved.current === edited.text ? "" : " •"}</span>
      <${HistoryButtons} document=${edited} />
      <button title="Ctrl+S" onClick=${saveAndTell}>Save</button>
      <span class="gap"></span>
      <div class="tabs" role="group" aria-label="View">
        ${["Problem", "Results", "Compare"].map((own) => html`<button aria-pressed=${own === view} data-count=${own === "Results" && busy ? busy : undefined} onClick=${() => go(own)}>${own}</button>`)}
      </div>
      <span class="gap"></span>
      <button disabled=${!isReady} onClick=${() => start({ is_quick: true })}>Quick look</button>
      <button disabled=${!isReady} onClick=${() => setIsTrying(true)}>Try several…</button>
      <button disabled=${!isReady} onClick=${() => start({})} class="primary">Run</button>
    </header>
    ${view === "Results"
      ? html`<${Results} runs=${runs} chosen=${chosen} onChoose=${(id) => go(view, id)} commands=${commands} />`
      : view === "Compare"
        ? html`<${Compare} runs=${runs} onOpen=${(id) => go("Results", id)} />`
        : html`<${Editor} document=${edited} scene=${checks.scene} findings=${findings} verdict=${verdict} />`}
    ${isTrying && html`<${Variants} text=${edited.text} dim=${low.length} size=${Math.hypot(...high.map((x, k) => x - low[k]))}
      onRun=${(variants) => start(...variants)} onClose=${() => setIsTrying(false)} />`}`;
}

function Workbench() {
  const [state, setState] = useState(/** @type {{folder?: any, opened?: any, count?: number}} */ ({}));
  const [notice, setNotice] = useState("");
  const tell = (what) => setNotice(what?.message ?? what);

  const home = () => ask("folder").then((folder) => setState({ folder }), tell);
  /** Opens the path that `finding` gives. `restored` is a text to put in the editor then. */
  async function open(finding, restored = "", isFirst = false) {
    try {
      tell("Opening…");
      const opened = await ask("open", await finding);
      if (!isFirst) history.replaceState(null, "", "#");
      setState({ opened: { ...opened, restored }, count: Date.now() });
      tell("");
    } catch (error) {
      tell(error);
      if (isFirst) home();
    }
  }
  useEffect(() => {
    ask("folder").then((folder) => (folder.last ? open(folder.last, "", true) : setState({ folder })), tell);
    addEventListener("dragover", (event) => event.preventDefault());
    addEventListener("drop", (event) => {
      event.preventDefault();
      if (event.dataTransfer?.files.length) open(droppedFiles(event.dataTransfer).then(upload));
    });
  }, []);

  return html`${state.opened
      ? html`<${Bench} key=${state.count} opened=${state.opened} onHome=${home} onOpen=${open} tell=${tell} />`
      : html`<header><h1>getcad</h1></header>
          ${state.folder && html`<${Home} folder=${state.folder} onOpen=${open} onFiles=${(files) => open(upload(files))}
            onSample=${(name) => open(ask("sample", name).then((own) => own.path))} />`}`}
    ${notice && html`<div id="notice" class="toast" role="alert">${notice}<button onClick=${() => tell("")}>Close</button></div>`}`;
}

render(html`<${Workbench} />`, /** @type {Element} */ (document.getElementById("page")));
