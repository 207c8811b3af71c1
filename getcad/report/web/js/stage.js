// The 3D view that all pages share. What it shows is centred, and has a diagonal of about 1.
import * as THREE from "../vendor/three.js";
import { html, useEffect, useLayoutEffect, useRef, useState } from "../vendor/preact.js";

/** @typedef {{at: number[], text: string, ink?: string, kind?: string}} Label */

export const INKS = { support: "#15803d", load: "#d92d20", mass: "#7c3aed", part: "#93a5ba" };
const AXIS_INKS = ["#c2413b", "#2f8552", "#2b62c9"];
const KEY_TURN = Math.PI / 18;

export const vector = (numbers) => new THREE.Vector3(numbers[0], numbers[1], numbers[2] ?? 0);

/** An arrow that no material hides. */
export function arrow(start, span, ink, radius = 0.0028) {
  const [length, material] = [span.length(), new THREE.MeshBasicMaterial({ color: ink, depthTest: false, transparent: true })];
  const head = Math.min(8 * radius, length / 2);
  const shapes = [
    new THREE.CylinderGeometry(radius, radius, length - head, 8).translate(0, (length - head) / 2, 0),
    new THREE.ConeGeometry(3 * radius, head, 12).translate(0, length - head / 2, 0),
  ];
  const made = new THREE.Group().add(...shapes.map((shape) => new THREE.Mesh(shape, material)));
  made.renderOrder = 2;
  made.position.copy(start);
  made.quaternion.setFromUnitVectors(vector([0, 1, 0]), span.clone().normalize());
  return made;
}

export const dots = (geometry, color, size, more = {}) =>
  new THREE.Points(geometry, new THREE.PointsMaterial({ color, size, sizeAttenuation: false, ...more }));

/** The edges of a mesh at which its faces meet at an angle. */
export const outline = (geometry, color) =>
  new THREE.LineSegments(new THREE.EdgesGeometry(geometry, 28), new THREE.LineBasicMaterial({ color }));

/** Arrows and labels for the axes, at the low corner of a box with these half sides. */
function axesAt(half, isFlat) {
  const corner = vector(half.map((side) => -side - 0.03 * Number(side > 0)));
  const spans = AXIS_INKS.slice(0, isFlat ? 2 : 3).map((_, axis) => vector([0, 0, 0]).setComponent(axis, 0.07));
  const tip = (span) => corner.clone().addScaledVector(span, 1.25).toArray();
  return {
    objects: spans.map((span, axis) => arrow(corner, span, AXIS_INKS[axis], 0.0013)),
    labels: spans.map((span, axis) => ({ at: tip(span), text: "xyz"[axis], ink: AXIS_INKS[axis], kind: "axis" })),
  };
}

function makeView(canvas, isFlat, onDraw) {
  const context = canvas.getContext("webgl2", { antialias: true, preserveDrawingBuffer: true });
  if (!context) return null;
  const renderer = new THREE.WebGLRenderer({ canvas, context });
  renderer.localClippingEnabled = true;
  renderer.setClearColor(0, 0);
  const camera = new THREE.PerspectiveCamera(28, 1, 0.01, 50);
  camera.up.fromArray(isFlat ? [0, 1, 0] : [0, 0, 1]);
  camera.position.fromArray(isFlat ? [0, 0, 2.1] : [1.2, -1.7, 0.9]);
  const lamp = new THREE.DirectionalLight(0xffffff, 2.1);
  lamp.position.set(-1, 1.5, 1);
  const content = new THREE.Group();
  const scene = new THREE.Scene().add(camera.add(lamp), new THREE.AmbientLight(0xffffff, 1.1), content);
  const controls = new THREE.OrbitControls(camera, canvas);
  let frame = 0;
  function draw() {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => {
      renderer.render(scene, camera);
      onDraw(camera);
    });
  }
  const sizes = new ResizeObserver(() => {
    renderer.setPixelRatio(devicePixelRatio);
    renderer.setSize(canvas.clientWidth, canvas.clientHeight, false);
    camera.aspect = canvas.clientWidth / (canvas.clientHeight || 1);
    camera.zoom = Math.min(camera.aspect, 1) || 1;
    camera.updateProjectionMatrix();
    draw();
  });
  sizes.observe(canvas);
  controls.addEventListener("change", draw);
  controls.saveState();
  const keys = {
    ArrowLeft: () => controls.rotateLeft(-KEY_TURN),
    ArrowRight: () => controls.rotateLeft(KEY_TURN),
    ArrowUp: () => controls.rotateUp(-KEY_TURN),
    ArrowDown: () => controls.rotateUp(KEY_TURN),
    "+": () => controls.dollyIn(0.85),
    "-": () => controls.dollyOut(0.85),
    Home: () => controls.reset(),
  };
  function rayAt(event) {
    const [box, caster] = [canvas.getBoundingClientRect(), new THREE.Raycaster()];
    const [x, y] = [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
    camera.updateMatrixWorld();
    caster.setFromCamera(new THREE.Vector2(2 * x - 1, 1 - 2 * y), camera);
    return caster;
  }
  function dispose() {
    cancelAnimationFrame(frame);
    for (const own of [controls, renderer]) own.dispose();
    sizes.disconnect();
    renderer.forceContextLoss();
  }
  return { content, draw, keys, rayAt, dispose };
}

/**
 * `objects` are shown once they are not null. `onPick` and `onHover` get the ray under the pointer.
 * @param {{isFlat: boolean, half: number[], objects: any[] | null, labels?: Label[], onPick?: Function,
 *   onHover?: Function, children?: any}} properties
 */
export function Stage({ isFlat, half, objects, labels = [], onPick, onHover, children }) {
  const [holder, pressed] = [useRef(/** @type {any} */ (null)), useRef([0, 0])];
  const [view, setView] = useState(/** @type {ReturnType<typeof makeView> | undefined} */ (undefined));
  const axes = axesAt(isFlat ? [half[0], half[1], 0] : half, isFlat);

  useLayoutEffect(() => {
    const canvas = holder.current.querySelector("canvas");
    const made = makeView(canvas, isFlat, (camera) => {
      for (const label of holder.current.querySelectorAll(".label")) {
        const { x, y } = vector(JSON.parse(label.dataset.at)).project(camera);
        label.style.translate = `${((1 + x) * canvas.clientWidth) / 2}px ${((1 - y) * canvas.clientHeight) / 2}px`;
      }
      if (made?.content.children.length) canvas.removeAttribute("aria-busy");
    });
    canvas.setAttribute("aria-busy", "true");
    setView(made);
    return made?.dispose;
  }, [isFlat]);

  useEffect(() => {
    if (!view || !objects) return;
    const before = new Set(view.content.children);
    view.content.clear().add(...objects, ...axes.objects);
    for (const gone of before) if (!gone.parent) gone.traverse((/** @type {any} */ own) => own.geometry?.dispose());
    view.draw();
  }, [view, objects, JSON.stringify(labels)]);

  const handlers = {
    onPointerDown: (event) => (pressed.current = [event.clientX, event.clientY]),
    onPointerMove: (event) => event.buttons || onHover?.(view?.rayAt(event)),
    onClick(event) {
      const [x, y] = pressed.current;
      if (Math.hypot(event.clientX - x, event.clientY - y) < 5) onPick?.(view?.rayAt(event));
    },
    onKeyDown(event) {
      if (!view?.keys[event.key] || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      view.keys[event.key]();
    },
  };
  const label = ({ at, text, ink = "#1c2733", kind = "" }) =>
    html`<div class="label ${kind}" data-at=${JSON.stringify(at)} style=${{ "--ink": ink }}><span>${text}</span></div>`;
  return html`<div class="stage" ref=${holder}>
    <canvas id="view" key=${isFlat} tabindex="0" ...${handlers}
      aria-label="The model. The arrow keys turn it, + and - zoom, and Home resets the view."></canvas>
    ${view === null ? html`<p>This browser has no WebGL, so it cannot show the model.</p>` : [...axes.labels, ...labels].map(label)}
    ${children}
  </div>`;
}
