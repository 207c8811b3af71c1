// The geometry of places: which holes, faces and bodies a `where` means, and the shapes that can be drawn.
import * as THREE from "../../report/web/vendor/three.js";
import { vector } from "../../report/web/js/stage.js";
import { amountOf } from "./schema.js";
import { isTable } from "./toml.js";
import { pointsOf } from "./words.js";

const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** Whether a body has a name that fits a pattern with * and ?, as in `domain.keep`. */
export function isNamed(part, pattern) {
  const source = String(pattern).trim().replace(/[$()+.[\\\]^{|}]/g, "\\$&").replaceAll("?", ".").replace(/\*+/g, ".*");
  return source.split("*").length < 9 && part.names.some((name) => new RegExp(`^${source}$`, "i").test(name));
}

/** What is known of a problem's geometry: `scene` is that of scene.py. */
export class Geometry {
  constructor(scene, keys) {
    this.shapes = scene.shapes;
    this.places = scene.places;
    this.keys = keys;
    const [low, high] = scene.shapes.bounds.map(vector);
    this.dim = scene.shapes.bounds[0].length;
    this.hasBodies = scene.shapes.parts[0].names.length > 0;
    this.size = low.distanceTo(high);
    this.centre = low.clone().add(high).divideScalar(2);
    this.half = high.sub(low).divideScalar(2 * this.size).toArray();
    const kept = this.shapes.parts.filter((part) => this.roleOf(part) === "keep");
    const { size, space, margin = 0 } = keys.domain ?? {};
    const end = (k, pick) => scene.domain[0].map((_, axis) => pick(...kept.map((part) => part.bounds[k][axis])) + (2 * k - 1) * (this.length(margin) || 0));
    /** The domain's bounding box. Around kept bodies it follows the keys at once. */
    this.box = kept.length && !size && !space ? [end(0, Math.min), end(1, Math.max)] : scene.domain;
  }

  length = (value) => amountOf(value, "length", this.keys);
  /** A point of the problem, in the view. */
  toView = (point) => vector(point.map(this.length)).sub(this.centre).divideScalar(this.size);

  /** A point of the view, in the problem. It is rounded to a fraction of the size, or else lies on the domain's side. */
  fromView(point, fraction) {
    const digits = Math.ceil(-Math.log10(fraction * this.size));
    return point.clone().multiplyScalar(this.size).add(this.centre).toArray().slice(0, this.dim).map((x, axis) => {
      const side = this.box.map((own) => own[axis]).find((own) => Math.abs(own - x) < 0.012 * this.size);
      return Number((side ?? Math.round(x * 10 ** digits) / 10 ** digits).toPrecision(9));
    });
  }

  /** The key of [domain] that names a body, if any does. */
  roleOf = (part) => ["keep", "avoid", "space"].find((key) => [this.keys.domain?.[key] ?? []].flat().some((own) => isNamed(part, own)));
  partsAt = (place) => this.shapes.parts.filter((part) => [place?.body ?? []].flat().some((own) => isNamed(part, own)));
  dotsAt = (place) => this.places.find((own) => same(own.where, place))?.dots ?? [];

  /** The holes and faces that a place selects. One that was just clicked has their very points. */
  featuresAt = (place) => {
    const { features } = this.shapes;
    const known = this.places.find((own) => same(own.where, place));
    if (known || !isTable(place)) return known?.features.map((n) => features[n]) ?? [];
    return features.filter((own) => place[own.key] && pointsOf(place[own.key]).some((point) => same(point, own.point)));
  };

  /** The solid of a box, circle, cylinder or polygon, or of a point or line, in the view. Null for other places. */
  solidOf(place) {
    try {
      const made = this.#solid(place);
      return made && !made.attributes.position.array.some(isNaN) ? made : null;
    } catch {
      return null; // it is unfinished
    }
  }

  #solid({ box, circle, cylinder, polygon, point, line }) {
    const [low, high] = this.dim === 2 ? [-0.002, 0.002] : this.box.map((own) => this.toView(own).z);
    const rod = (start, end, radius) =>
      new THREE.CylinderGeometry(radius, radius, start.distanceTo(end), 40)
        .rotateX(Math.PI / 2)
        .lookAt(end.clone().sub(start))
        .translate(...vector(start.toArray()).lerp(end, 0.5).toArray());
    if (point) return new THREE.SphereGeometry(0.009).translate(...this.toView(point).toArray());
    if (line) return rod(this.toView(line[0]), this.toView(line[1]), 0.004);
    if (cylinder) return rod(this.toView(cylinder.start), this.toView(cylinder.end), this.length(cylinder.radius) / this.size);
    if (circle) return rod(this.toView(circle.center).setZ(low), this.toView(circle.center).setZ(high), this.length(circle.radius) / this.size);
    if (polygon?.[0].length === 2) {
      const shape = new THREE.Shape(polygon.map(this.toView).map(({ x, y }) => new THREE.Vector2(x, y)));
      return new THREE.ExtrudeGeometry(shape, { depth: high - low, bevelEnabled: false }).translate(0, 0, low);
    }
    if (!box) return null;
    const [a, b] = [this.toView(box[0]), this.toView(box[1])];
    const [x, y, z] = a.clone().sub(b).toArray().map((side) => Math.abs(side) + 0.004);
    return new THREE.BoxGeometry(x, y, z).translate(...a.lerp(b, 0.5).toArray());
  }

  /** The box of one side of the domain, such as x_min. */
  sideOf(face) {
    const axis = "xyz".indexOf(String(face)[0]);
    const at = this.box[Number(String(face).endsWith("max"))][axis];
    return { box: this.box.map((corner) => corner.map((x, k) => (k === axis ? at : x))) };
  }

  /** The box between two clicks. If they lie on one face, it runs right through the domain. */
  drawnBox(first, second) {
    const [a, b] = [first, second].map((own) => this.fromView(own.point, 0.01));
    const isFlat = (axis) => Math.abs(a[axis] - b[axis]) < 0.01 * this.size;
    return { box: [Math.min, Math.max].map((pick, k) => a.map((x, axis) => (isFlat(axis) ? this.box[k][axis] : pick(x, b[axis])))) };
  }

  /** The cylinder around a first click and through a second. It runs through the domain, normal to the face. */
  drawnCylinder(first, second) {
    const [centre, axis] = [this.fromView(first.point, 0.01), first.normal];
    const radius = Number((second.point.clone().sub(first.point).projectOnPlane(axis).length() * this.size).toPrecision(2));
    if (this.dim === 2) return { circle: { center: centre, radius } };
    const reach = (sign) => centre.reduce((sum, x, k) => sum + Math.max(...this.box.map((own) => sign * (own[k] - x) * axis.getComponent(k))), 0);
    const [start, end] = [-1, 1].map((sign) => centre.map((x, k) => Number((x + sign * reach(sign) * axis.getComponent(k)).toFixed(6))));
    return { cylinder: { start, end, radius } };
  }
}
