// Draws a problem's entries on its model: their places, arrows and lever arms, and the planes of symmetry.
import * as THREE from "../../report/web/vendor/three.js";
import { INKS, arrow, dots, outline, vector } from "../../report/web/js/stage.js";
import { PLACED, amountOf, entriesOf, placeOf } from "./schema.js";
import { isTable } from "./toml.js";

export const ENTRY_INKS = { ...INKS, solid: "#334e6b", void: "#d97706", spring: "#0e7490", picked: "#f5b50a" };
export const inkOf = (name) => ENTRY_INKS[name] ?? "#be5a9b";
/** The keys that are drawn as an arrow, with their kinds of quantity. */
const ARROWS = { force: "force", moment: "moment", acceleration: "acceleration", displacement: "length", direction: "length" };
const ARROW_LENGTH = 0.15;

export function glass(geometry, color, opacity = 0.25) {
  const material = new THREE.MeshBasicMaterial({ color, opacity, transparent: true, depthWrite: false, side: THREE.DoubleSide });
  return new THREE.Group().add(new THREE.Mesh(geometry, material), outline(geometry, color));
}

const middleOf = (points) => points.reduce((sum, own) => sum.addScaledVector(own, 1 / points.length), vector([0, 0, 0]));
const isPoint = (value) => Array.isArray(value) && value.length > 1;

/** What shows a place, other than the colour of its features and bodies; and the points at which its arrows start. */
export function markOf(place, geometry, ink) {
  const [features, parts] = [geometry.featuresAt(place), geometry.partsAt(place)];
  if (features.length) return { objects: [], anchors: features.map((own) => geometry.toView(own.point)) };
  if (parts.length) return { objects: [], anchors: parts.map((own) => middleOf(own.bounds.map(geometry.toView))) };
  const [points, solid] = [geometry.dotsAt(place).map(geometry.toView), isTable(place) && geometry.solidOf(place.face ? geometry.sideOf(place.face) : place)];
  if (!solid) return { objects: [dots(new THREE.BufferGeometry().setFromPoints(points), ink, 5)], anchors: points.length ? [middleOf(points)] : [] };
  solid.computeBoundingBox();
  const middle = points.length ? middleOf(points) : solid.boundingBox.getCenter(vector([0, 0, 0]));
  const hidden = glass(solid, ink, 0.1); // what lies behind the material shows faintly through it
  hidden.traverse((/** @type {any} */ own) => own.material && Object.assign(own.material, { depthTest: false, transparent: true, opacity: own.isMesh ? 0.1 : 0.45 }));
  return { objects: [glass(solid, ink, place.point || place.line ? 0.9 : 0.25), hidden], anchors: [middle] };
}

function arrowsOf(entry, anchors, geometry, ink) {
  const ways = Object.entries(ARROWS).flatMap(([key, kind]) => {
    const parts = [entry[key] ?? []].flat().map((own) => amountOf(own, kind, geometry.keys));
    return parts.length ? [{ way: vector(parts.length === 1 ? [0, 0, parts[0]] : parts), isTurn: key === "moment" }] : [];
  });
  if (entry.spin) {
    const axis = entry.axis ?? "z";
    ways.push({ way: vector(Array.isArray(axis) ? axis : [..."xyz"].map((own) => Number(String(axis).includes(own)))), isTurn: true });
  }
  return ways.filter(({ way }) => way.length() > 0).flatMap(({ way, isTurn }) =>
    // A turn has two heads, as in statics.
    anchors.flatMap((start) => [1, ...(isTurn ? [0.85] : [])].map((share) => arrow(start, way.clone().setLength(share * ARROW_LENGTH), ink))),
  );
}

function planesOf({ symmetry = [], mirror = [] }, geometry) {
  const middle = (axis) => geometry.box.map((corner) => corner.map((x, k) => ("xyz"[k] === axis ? (geometry.box[0][k] + geometry.box[1][k]) / 2 : x)));
  const boxes = [...[symmetry].flat().map((axis) => ({ box: middle(axis) })), ...[mirror].flat().map((face) => geometry.sideOf(face))];
  return boxes.map((own) => geometry.solidOf(own)).filter(Boolean).map((own) => glass(own, "#2b62c9", 0.08));
}

/** Lines between the sectors of `domain.cyclic`, on the far side of the domain along its axis. */
function sectorsOf(cyclic, geometry) {
  if (!isTable(cyclic) || !(cyclic.count > 1 && cyclic.count <= 64)) return [];
  const [low, high] = geometry.box.map(geometry.toView);
  const axis = Math.max("xyz".indexOf(cyclic.axis ?? "z"), 0);
  const centre = (isPoint(cyclic.center) ? geometry.toView(cyclic.center) : middleOf([low, high])).setComponent(axis, high.getComponent(axis) + 0.003);
  const [pole, first] = [axis, (axis + 1) % 3].map((k) => vector([0, 0, 0]).setComponent(k, 1));
  const ends = Array.from({ length: cyclic.count }, (_, n) => first.clone().applyAxisAngle(pole, (2 * Math.PI * n) / cyclic.count));
  const points = ends.flatMap((way) => [centre, centre.clone().addScaledVector(way, 0.55 * high.clone().sub(low).dot(first))]);
  return [new THREE.LineSegments(new THREE.BufferGeometry().setFromPoints(points), new THREE.LineBasicMaterial({ color: "#2b62c9" }))];
}

/** The objects that show all entries, the colour of each feature and body that one selects, and each one's anchor. */
export function marksOf(geometry) {
  const { keys } = geometry;
  const objects = /** @type {any[]} */ ([...planesOf(keys.domain ?? {}, geometry), ...sectorsOf(keys.domain?.cyclic, geometry)]);
  const [inks, anchorOf] = [new Map(), new Map()];
  // Kept solids and voids come first, so that a support or a load on the same place colours it.
  for (const name of new Set(["void", "solid", ...PLACED, "region"])) {
    for (const { entry, key } of entriesOf(keys, name).filter((own) => isTable(own.entry))) {
      const [ink, place] = [inkOf(name), name === "region" ? entry : placeOf(entry.where, keys)];
      const mark = place ? markOf(place, geometry, ink) : { objects: [], anchors: [middleOf(geometry.box.map(geometry.toView))] };
      const remote = [entry.at, entry.center].filter(isPoint).map(geometry.toView).filter((own) => !isNaN(own.length()));
      anchorOf.set(key, remote[0] ?? mark.anchors[0]);
      if (name === "region") continue;
      for (const own of [...geometry.featuresAt(place), ...geometry.partsAt(place)]) inks.set(own, ink);
      const rods = remote.flatMap((at) => mark.anchors.flatMap((own) => [at, own]));
      const balls = remote.length || name !== "mass" ? remote : mark.anchors.slice(0, 1);
      objects.push(
        ...mark.objects,
        ...arrowsOf(entry, remote.length ? remote : mark.anchors, geometry, ink),
        ...balls.map(({ x, y, z }) => glass(new THREE.SphereGeometry(name === "mass" ? 0.022 : 0.008).translate(x, y, z), ink, 0.85)),
        new THREE.LineSegments(new THREE.BufferGeometry().setFromPoints(rods), new THREE.LineBasicMaterial({ color: ink })),
      );
    }
  }
  return { objects, inks, anchorOf };
}
