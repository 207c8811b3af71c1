// The view of a proven part: its stress, deformation and modes, and a section. scene.py describes the data.
import * as THREE from "../vendor/three.js";
import { html, useMemo, useState } from "../vendor/preact.js";
import { coordinatesOf, geometryOf, unpack, useLoaded } from "./packed.js";
import { INKS, Stage, arrow, dots, vector } from "./stage.js";

/** The largest displacement that is drawn, as a fraction of the diagonal. */
const AMPLITUDE = 0.12;
/** No colour of the stress scale is grey. */
const CUT_INK = "#5f6368";

async function load(data) {
  return {
    data,
    geometry: await geometryOf(data.vertices, data.triangles),
    shades: await unpack(data.shades, Uint8Array),
    motions: await Promise.all((data.motions ?? []).map(coordinatesOf)),
    marks: await Promise.all([data.supports, data.links, data.zones].map((points) => geometryOf(points))),
  };
}

/** What the list offers, each with its load case, its row of shades and its row of motions, if it has one. */
function choicesOf({ cases, modes = [], rules, motions }) {
  return [
    ...cases.map((own, n) => ({ title: `stress: ${own.name}`, loadCase: own, shades: n, motion: n, top: own.top })),
    ...(motions ? cases : []).map((own, n) => ({ title: `displacement: ${own.name}`, loadCase: own, motion: n, top: own.motion })),
    ...modes.map((title, n) => ({ title, motion: cases.length + n, isMode: true })),
    ...(rules ? [{ title: "process rules", shades: cases.length }] : []),
    { title: "plain" },
  ];
}

/** The part, coloured as chosen and moved by `amount` times its motion. */
function paintedPart({ data, geometry, shades, motions }, choice, amount) {
  const [rest, motion] = [geometry.attributes.position, motions[choice.motion]];
  const palette = data.palette.map((rgb) => new THREE.Color(`rgb(${rgb})`));
  const flaws = [INKS.part, "#f0c030", INKS.load].map((ink) => new THREE.Color(ink));
  function inkOf(i) {
    if (choice.shades !== undefined) return (choice.loadCase ? palette : flaws)[shades[choice.shades * rest.count + i]];
    return motion ? palette[Math.min(Math.round(254 * Math.hypot(...motion.subarray(3 * i, 3 * i + 3))), 254)] : flaws[0];
  }
  const colours = new Float32Array(rest.array.length);
  for (let i = 0; i < rest.count; i++) inkOf(i).toArray(colours, 3 * i);
  const positions = motion ? rest.array.map((x, n) => x + amount * motion[n]) : rest.array;
  return new THREE.BufferGeometry()
    .setIndex(geometry.index)
    .setAttribute("position", new THREE.BufferAttribute(positions, 3))
    .setAttribute("color", new THREE.BufferAttribute(colours, 3));
}

/** Where the vertex that is nearest to a point has moved to. */
function movedPoint(point, rest, moved) {
  const [target, own] = [vector(point), vector([0, 0, 0])];
  let [nearest, least] = [0, Infinity];
  for (let i = 0; i < rest.count; i++) {
    const gap = own.fromBufferAttribute(rest, i).distanceToSquared(target);
    if (gap < least) [nearest, least] = [i, gap];
  }
  return target.sub(own.fromBufferAttribute(rest, nearest)).add(own.fromBufferAttribute(moved, nearest)).toArray();
}

export function ResultView({ data }) {
  const loaded = useLoaded(() => load(data), [data]);
  const [settings, setSettings] = useState({ shown: 0, axis: 0, cut: 100, deformed: 0, hasActions: true });
  const change = (changes) => setSettings({ ...settings, ...changes });
  const choices = useMemo(() => choicesOf(loaded?.data ?? data), [loaded]);
  const choice = choices[settings.shown] ?? choices[0];
  const amount = (AMPLITUDE * settings.deformed) / 100;
  const part = useMemo(() => loaded && paintedPart(loaded, choice, amount), [choice, amount]);
  const isStress = choice.loadCase && choice.shades !== undefined;

  const objects = useMemo(() => {
    if (!loaded || !part) return null;
    const reach = settings.cut < 100 ? (data.half[settings.axis] * settings.cut) / 100 : 10;
    const clippingPlanes = [new THREE.Plane(vector([0, 0, 0]).setComponent(settings.axis, -1), reach)];
    const outside = new THREE.MeshLambertMaterial({ vertexColors: true, flatShading: true, clippingPlanes });
    // Back faces show only through the section, where one flat colour makes them look like the cut.
    const inside = new THREE.MeshBasicMaterial({ color: CUT_INK, side: THREE.BackSide, clippingPlanes });
    const [supports, links, zones] = loaded.marks;
    const loads = (choice.loadCase ? [choice.loadCase] : choice.isMode ? [] : data.cases).flatMap((own) => own.arrows);
    const arrows = loads.map((ends) => {
      const start = vector(ends);
      return arrow(start, vector(ends.slice(3)).sub(start).multiplyScalar(1.8), INKS.load, 0.0018);
    });
    return [
      new THREE.Mesh(part, outside),
      ...(settings.cut < 100 ? [new THREE.Mesh(part, inside)] : []),
      ...(settings.hasActions ? [dots(supports, INKS.support, 5), dots(links, INKS.mass, 2.5), ...arrows] : []),
      ...(isStress && !amount ? [dots(zones, "#000", 2.5, { clippingPlanes })] : []),
    ];
  }, [part, settings]);
  const labels = useMemo(() => {
    if (!loaded || !part || !isStress || !choice.loadCase.peak) return [];
    const at = movedPoint(choice.loadCase.peak, loaded.geometry.attributes.position, part.attributes.position);
    return [{ at, text: `peak ${choice.top}`, kind: "ring" }];
  }, [part]);

  const choose = (shown) => change({ shown, deformed: choices[shown].title.startsWith("stress") ? 0 : 60 });
  const number = (key) => (event) => change({ [key]: Number(event.target.value) });
  const scale = `linear-gradient(to right, ${data.palette.slice(0, -1).map((rgb) => `rgb(${rgb})`)})`;
  return html`<div class="viewer">
    <div class="controls">
      <label>Show <select id="case" value=${settings.shown} onInput=${(event) => choose(Number(event.target.value))}>
        ${choices.map(({ title }, n) => html`<option value=${n}>${title}</option>`)}
      </select></label>
      <label>Deform <input id="deform" type="range" min="0" max="100" value=${settings.deformed}
        disabled=${!data.motions || choice.motion === undefined} onInput=${number("deformed")} /></label>
      <label>Section <select id="axis" value=${settings.axis} onInput=${number("axis")}>
        ${[..."xyz"].map((name, n) => html`<option value=${n}>${name}</option>`)}
      </select></label>
      <input id="cut" type="range" min="-100" max="100" value=${settings.cut} onInput=${number("cut")} aria-label="Position of the section" />
      <label><input id="actions" type="checkbox" checked=${settings.hasActions}
        onInput=${(event) => change({ hasActions: event.target.checked })} />Supports and loads</label>
    </div>
    <${Stage} isFlat=${data.flat} half=${data.half} objects=${objects} labels=${labels}>
      ${choice.top && html`<div class="legend">0 <i style=${{ background: scale }}></i> ${choice.top}</div>`}
    <//>
  </div>`;
}
