// The dialog that runs a problem in several materials and for several processes.
import { html, useEffect, useRef, useState } from "../../report/web/vendor/preact.js";
import { SCHEMA } from "./schema.js";
import { edited } from "./toml.js";
import { counted, short } from "./words.js";

const PROCESS_KEYS = ["overhang_angle", "no_cavities", "draw", "draft_angle", "mill", "tool_diameter"];

/** The keys of [manufacturing] that each process begins with. */
function processesFor(dim, size) {
  const up = "xyz"[dim - 1];
  return {
    "no process rule": {},
    printed: { overhang_angle: 45 },
    moulded: { draw: up, draft_angle: 1 },
    milled: { mill: [`+${up}`, `-${up}`], tool_diameter: short(size / 30, 1) },
  };
}

export function Variants({ text, dim, size, onRun, onClose }) {
  const dialog = useRef(/** @type {any} */ (null));
  useEffect(() => dialog.current.showModal(), []);
  const processes = processesFor(dim, size);
  const [chosen, setChosen] = useState(/** @type {string[]} */ ([]));
  const lists = [SCHEMA.$defs.Material.properties.name.examples, Object.keys(processes)];
  const [materials, ways] = lists.map((names) => names.filter((own) => chosen.includes(own))).map((names) => (names.length ? names : [""]));

  function variant(material, way) {
    const rules = way ? PROCESS_KEYS.map((key) => [["manufacturing", key], processes[way][key]]) : [];
    const changes = [...(material ? [[["material"], { name: material }]] : []), ...rules];
    return { label: [material, way].filter(Boolean).join(", "), text: changes.reduce((own, [path, value]) => edited(own, path, value), text) };
  }
  const toggle = (own) => setChosen(chosen.includes(own) ? chosen.filter((other) => other !== own) : [...chosen, own]);
  const chips = (names) => html`<div class="chips">${names.map((own) => html`<button aria-pressed=${chosen.includes(own)} onClick=${() => toggle(own)}>${own}</button>`)}</div>`;
  const count = chosen.length && materials.length * ways.length;
  return html`<dialog ref=${dialog} onClose=${onClose} aria-label="Try several">
    <h2>Try several materials or processes</h2>
    <p class="note">Each combination is a run of its own. Where you choose none, the problem keeps what it has.</p>
    <h3>Materials</h3>${chips(lists[0])}
    <h3>Processes</h3>${chips(lists[1])}
    <div class="row end">
      <button onClick=${onClose}>Cancel</button>
      <button class="primary" disabled=${!count} onClick=${() => onRun(materials.flatMap((material) => ways.map((way) => variant(material, way))))}>Start ${counted(count, "run")}</button>
    </div>
  </dialog>`;
}
