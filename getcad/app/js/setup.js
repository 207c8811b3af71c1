// The page of `getcad setup`: the editor with no server. The browser keeps the draft.
import { html, render, useMemo, useState } from "../../report/web/vendor/preact.js";
import { embedded } from "../../report/web/js/packed.js";
import { newHistory, useDocument } from "./document.js";
import { Editor, HistoryButtons } from "./editor.js";
import { mistakesIn } from "./offline_checks.js";
import { textOf } from "./toml.js";
import { counted } from "./words.js";

const given = embedded("given");
const firstText = given.text ?? textOf(given.keys);
const storageKey = `getcad setup ${location.pathname}`;

/** The stored history. If the page has since been written for another text, that is the newest edit. */
function firstHistory() {
  try {
    const { base, history } = JSON.parse(localStorage.getItem(storageKey) ?? "");
    return base === firstText ? history : { ...newHistory(firstText), past: [...history.past, history.text] };
  } catch {
    return newHistory(firstText);
  }
}

function Setup() {
  const [notice, setNotice] = useState("");
  const edited = useDocument(useMemo(firstHistory, []), (history) => {
    try {
      localStorage.setItem(storageKey, JSON.stringify({ base: firstText, history }));
      setNotice("");
    } catch {
      setNotice("This browser keeps no draft, so save before you reload.");
    }
  });
  const mistakes = useMemo(() => mistakesIn(edited.keys), [edited.keys]);
  function save() {
    const href = URL.createObjectURL(new Blob([edited.text], { type: "application/toml" }));
    Object.assign(document.createElement("a"), { href, download: given.fileName }).click();
    const count = edited.syntaxError ? 1 : mistakes.length;
    setNotice(count ? `Saved, with ${counted(count, "thing")} still to put right.` : "Saved. Put it beside the CAD file.");
  }
  const verdict = { isSound: true, text: "No mistake found. `getcad check` makes all the checks." };
  return html`<header>
      <h1>getcad</h1><span class="file">${given.fileName}</span>
      <${HistoryButtons} document=${edited} />
      <span class="gap" id="notice" role="status">${notice}</span>
      <button class="primary" onClick=${save}>Save the problem</button>
    </header>
    <${Editor} document=${edited} scene=${given.scene} findings=${mistakes} verdict=${verdict} />`;
}

render(html`<${Setup} />`, /** @type {Element} */ (document.getElementById("page")));
