// The script of report.html.
import { html, render } from "../vendor/preact.js";
import { embedded } from "./packed.js";
import { ResultView } from "./result.js";

render(html`<${ResultView} data=${embedded("scene")} />`, /** @type {Element} */ (document.getElementById("viewer")));
