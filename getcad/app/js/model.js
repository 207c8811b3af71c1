// The view of a problem, on which holes, faces, bodies and points are picked, and boxes and cylinders drawn.
import * as THREE from "../../report/web/vendor/three.js";
import { html, useMemo, useState } from "../../report/web/vendor/preact.js";
import { geometryOf, unpack, useLoaded } from "../../report/web/js/packed.js";
import { Stage, outline, vector } from "../../report/web/js/stage.js";
import { ENTRY_INKS, glass, markOf, marksOf } from "./marks.js";
import { featuresText, pointsOf } from "./words.js";

const TOOLS = {
  features: { title: "Holes and faces", hint: "Click holes or faces to pick them. Drag to turn, and scroll to zoom." },
  bodies: { title: "Bodies", hint: "Click bodies to pick them, and then say which to keep and which to avoid." },
  point: { title: "Point", hint: "Click a point on the model." },
  box: { title: "Box", hint: "Click two opposite corners. On one face, the box runs right through." },
  cylinder: { title: "Cylinder", hint: "Click the centre, and then a point on the rim." },
};
const ROLE_INKS = { keep: "#5b83ad", avoid: "#e0a458", space: "#c3cfdd" };

async function load(shapes) {
  const part = async (data) => {
    const all = (await geometryOf(data.vertices, data.triangles)).toNonIndexed();
    const seen = new THREE.BufferGeometry().setAttribute("position", new THREE.BufferAttribute(all.attributes.position.array.slice(0, 9 * data.seen), 3));
    const target = new THREE.Mesh(all, new THREE.MeshBasicMaterial({ side: THREE.DoubleSide }));
    return { data, seen, target, owners: await unpack(data.owners, Uint32Array), edges: outline(seen, "#3d4c5e") };
  };
  const plain = (own) => own && geometryOf(own.vertices, own.triangles);
  return { shapes, parts: await Promise.all(shapes.parts.map(part)), space: await plain(shapes.space), kept: await plain(shapes.kept) };
}

/** Whether a body is drawn as glass: it is the space, or is in the way of the kept ones. */
const isGlass = (part, geometry, tool) => tool !== "bodies" && geometry.roleOf(part) !== "keep" && geometry.shapes.parts.some((own) => geometry.roleOf(own) === "keep");

function meshOf(part, geometry, inks, tool) {
  const { data, seen, owners } = part;
  const base = new THREE.Color(inks.get(data) ?? ROLE_INKS[geometry.roleOf(data)] ?? "#b4c1d1");
  const edge = new THREE.Color("#3d4c5e");
  const palette = geometry.shapes.features.map((own) => (inks.has(own) ? new THREE.Color(inks.get(own)) : geometry.dim === 2 ? edge : base));
  const colours = new Float32Array(9 * data.seen);
  for (let i = 0; i < 3 * data.seen; i++) (palette[owners[Math.floor(i / 3)] - 1] ?? base).toArray(colours, 3 * i);
  seen.dispose();
  seen.setAttribute("color", new THREE.BufferAttribute(colours, 3));
  const style = { vertexColors: true, flatShading: true, side: THREE.DoubleSide, polygonOffset: true, polygonOffsetFactor: 1 };
  const faint = isGlass(data, geometry, tool) ? { transparent: true, opacity: 0.22, depthWrite: false } : {};
  return new THREE.Mesh(seen, new THREE.MeshLambertMaterial({ ...style, ...faint }));
}

/** What a ray meets first. Glass counts only if there is nothing else, and a hole's lid wins over what lies level with it. */
function hitOf(caster, loaded, geometry, tool) {
  const hits = loaded.parts.flatMap((part) =>
    caster.intersectObject(part.target).map(({ faceIndex, distance, point, face }) => {
      const isLid = faceIndex >= part.data.seen;
      const order = distance - 1e-3 * Number(isLid) + 100 * Number(isGlass(part.data, geometry, tool));
      return { order, isLid, point, normal: face.normal, part: part.data, feature: loaded.shapes.features[part.owners[faceIndex] - 1] };
    }),
  );
  const first = hits.filter((own) => tool !== "bodies" || !own.isLid).sort((a, b) => a.order - b.order)[0];
  const [normal, point] = [vector([0, 0, 1]), vector([0, 0, 0])];
  return geometry.dim === 2 && caster.ray.intersectPlane(new THREE.Plane(normal), point) ? { ...first, point, normal } : first;
}

/** The picked place, with one more hole, face or body, or with one less if it has that already. */
function toggled(picked, key, value) {
  const before = picked?.[key] ? (key === "body" ? [picked.body].flat() : pointsOf(picked[key])) : [];
  const rest = before.filter((own) => String(own) !== String(value));
  const all = rest.length < before.length ? rest : [...rest, value];
  return all.length ? { [key]: all.length > 1 ? all : all[0] } : null;
}

/** `label` names the entry that is being edited, and `onPicked` gets a place and the direction of view. */
export function ModelView({ geometry, label, picked, onPicked, children }) {
  const loaded = useLoaded(() => load(geometry.shapes), [geometry.shapes]);
  const { parts, features } = geometry.shapes;
  const { hasBodies } = geometry;
  const [tool, setTool] = useState(hasBodies && !parts.some(geometry.roleOf) ? "bodies" : "features");
  const [drawing, setDrawing] = useState(/** @type {any} */ (null));
  const marks = useMemo(() => marksOf(geometry), [geometry]);
  const shown = drawing?.place ?? picked;

  const objects = useMemo(() => {
    if (loaded?.shapes !== geometry.shapes || !loaded) return null;
    const inks = new Map(marks.inks);
    for (const own of [...geometry.featuresAt(shown), ...geometry.partsAt(shown)]) inks.set(own, ENTRY_INKS.picked);
    const solid = new THREE.MeshLambertMaterial({ color: "#5b83ad", flatShading: true, side: THREE.DoubleSide, polygonOffset: true, polygonOffsetFactor: 0.3 });
    const hasBox = parts.some(geometry.roleOf);
    return [
      ...loaded.parts.flatMap((part) => [meshOf(part, geometry, inks, tool), part.edges]),
      ...(loaded.kept ? [geometry.dim === 2 ? new THREE.Mesh(loaded.kept, solid) : outline(loaded.kept, "#2f5f93")] : []),
      ...(hasBox ? [outline(geometry.solidOf({ box: geometry.box }), "#7f93aa")] : []),
      ...(hasBox && loaded.space ? [glass(loaded.space, "#a9b9cc", 0.07)] : []),
      ...marks.objects,
      ...(shown ? markOf(shown, geometry, ENTRY_INKS.picked).objects : []),
    ];
  }, [loaded, marks, shown, tool]);

  const drawn = (hit) => (tool === "box" ? geometry.drawnBox(drawing.first, hit) : geometry.drawnCylinder(drawing.first, hit));
  function onPick(caster) {
    const hit = loaded && hitOf(caster, loaded, geometry, tool);
    const pick = (place) => onPicked(place, caster.ray.direction.toArray());
    if (tool === "features") return pick(hit?.feature ? toggled(picked, hit.feature.key, hit.feature.point) : null);
    if (tool === "bodies") return pick(hit?.part ? toggled(picked, "body", hit.part.names[0]) : null);
    if (!hit) return;
    if (tool === "point") return pick({ point: geometry.fromView(hit.point, 2e-4) });
    pick(drawing && drawn(hit));
    setDrawing(drawing ? null : { first: hit, place: { point: geometry.fromView(hit.point, 0.01) } });
  }
  function onHover(caster) {
    const hit = drawing && loaded && hitOf(caster, loaded, geometry, tool);
    if (hit) setDrawing({ ...drawing, place: drawn(hit) });
  }
  function choose(next) {
    setTool(next);
    setDrawing(null);
  }

  const listed = tool === "bodies"
    ? parts.map((own) => ({ text: own.names[0], key: "body", value: own.names[0] }))
    : features.slice(0, 500).map((own) => ({ text: (hasBodies ? `${parts[own.part].names[0]}: ` : "") + featuresText([own]), key: own.key, value: own.point }));
  function onList(event) {
    const { key, value } = listed[event.target.value];
    onPicked(toggled(picked, key, value), [0, 0, -1]);
    event.target.value = "";
  }
  const at = label && marks.anchorOf.get(label.key);
  return html`<div class="viewer">
    <div class="controls">
      <div class="tabs" role="group" aria-label="What a click picks">
        ${Object.entries(TOOLS).filter(([name]) => hasBodies || name !== "bodies").map(([name, { title }]) =>
          html`<button aria-pressed=${name === tool} onClick=${() => choose(name)}>${title}</button>`)}
      </div>
      <select id="pick-list" aria-label="Pick from a list" onChange=${onList}>
        <option value="">Pick from a list…</option>
        ${listed.map(({ text }, n) => html`<option value=${n}>${text}</option>`)}
      </select>
    </div>
    <${Stage} isFlat=${geometry.dim === 2} half=${geometry.half} objects=${objects} onPick=${onPick} onHover=${onHover}
      labels=${at ? [{ at: at.toArray(), text: label.text, ink: label.ink }] : []}>
      ${children || html`<div class="hint">${TOOLS[tool].hint}</div>`}
    <//>
  </div>`;
}
