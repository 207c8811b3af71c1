// The view of a design in progress. live_shape.py describes the data.
import * as THREE from "../../report/web/vendor/three.js";
import { html } from "../../report/web/vendor/preact.js";
import { geometryOf, unpack, useLoaded } from "../../report/web/js/packed.js";
import { Stage, outline } from "../../report/web/js/stage.js";
import { ask } from "./server.js";

const INK = "#5b83ad";

async function meshOf({ sides, counts, image, vertices, triangles }) {
  if (!image) {
    const geometry = await geometryOf(vertices, triangles);
    geometry.computeVertexNormals();
    return new THREE.Mesh(geometry, new THREE.MeshLambertMaterial({ color: INK, side: THREE.DoubleSide }));
  }
  const densities = await unpack(image, Uint8Array);
  const alphaMap = new THREE.DataTexture(Uint8Array.from({ length: 4 * densities.length }, (_, n) => densities[n >> 2]), counts[0], counts[1]);
  Object.assign(alphaMap, { magFilter: THREE.LinearFilter, needsUpdate: true });
  const geometry = new THREE.PlaneGeometry(sides[0], sides[1]);
  geometry.addEventListener("dispose", () => alphaMap.dispose());
  return new THREE.Mesh(geometry, new THREE.MeshBasicMaterial({ color: "#33587f", alphaMap, transparent: true, side: THREE.DoubleSide }));
}

async function load(run) {
  const shape = run.shape && (await ask("shape", run.id).catch(() => null));
  if (!shape) return null;
  const [x, y, z = 0] = shape.sides;
  return { isFlat: !z, half: [x / 2, y / 2, z / 2], objects: [await meshOf(shape), outline(new THREE.BoxGeometry(x, y, z), "#9fb0c3")] };
}

export function GrowingView({ run }) {
  const loaded = useLoaded(() => load(run), [run.shape]);
  if (!loaded) return html`<div class="empty">${run.state === "running" ? "The first shape is on its way…" : "There is no shape to show."}</div>`;
  return html`<div class="viewer" id="growing">
    <${Stage} ...${loaded}><div class="hint">${run.is_quick ? "The load paths, on a coarse grid. This is not a part, and proves nothing." : "The design so far. It is not proven yet."}</div><//>
  </div>`;
}
