// The page on which a file or a sample is chosen.
import { html } from "../../report/web/vendor/preact.js";

export function Home({ folder, onOpen, onSample, onFiles }) {
  return html`<div class="sheet home">
    <label class="drop">
      <b>Drop a CAD file, a problem or a folder of results here</b>
      <span>STEP, IGES, DXF, SVG, STL or 3MF, of up to 256 MB. It is copied into the folder ${folder.name}.</span>
      <input id="upload" type="file" multiple aria-label="Choose files" onChange=${(event) => onFiles([...event.target.files])} />
    </label>
    ${folder.files.length > 0 && html`<h2>In this folder</h2>
      <div class="cards" id="files">${folder.files.map((name) => html`<button class="entry" onClick=${() => onOpen(name)}><b>${name}</b></button>`)}</div>`}
    <h2>Samples</h2>
    <div class="cards" id="samples">
      ${Object.entries(folder.samples).map(([name, text]) => html`<button class="entry" title=${text} onClick=${() => onSample(name)}><b>${name}</b><span>${text}</span></button>`)}
    </div>
  </div>`;
}
