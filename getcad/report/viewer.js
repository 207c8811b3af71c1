// The report's 3D view. scene.py describes the data.
(async () => {
  const element = (id) => document.getElementById(id);
  const data = JSON.parse(element("scene").textContent);

  // These three undo `deflated`, `packed` and `packed_points` of embedding.py.
  function inflate(text) {
    const stream = new Response(Uint8Array.from(atob(text), (c) => c.charCodeAt(0))).body;
    return new Response(stream.pipeThrough(new DecompressionStream("deflate")));
  }
  async function unpack(text, Type) {
    const bytes = new Uint8Array(await inflate(text).arrayBuffer());
    const values = new Type(bytes.length / Type.BYTES_PER_ELEMENT);
    for (let i = 0, last = 0; i < values.length; i++) {
      let folded = 0;
      for (let k = 0; k < Type.BYTES_PER_ELEMENT; k++) folded |= bytes[k * values.length + i] << (8 * k);
      values[i] = last + ((folded >>> 1) ^ -(folded & 1));
      last = values[i];
    }
    return values;
  }
  async function pointsOf(points) {
    const levels = await unpack(points.levels, Uint16Array);
    const coordinate = (i, axis) => (levels[(axis * levels.length) / 3 + i] / 32767.5 - 1) * points.reach[axis];
    const positions = Float32Array.from(levels, (_, n) => coordinate(Math.floor(n / 3), n % 3));
    return new THREE.BufferGeometry().setAttribute("position", new THREE.BufferAttribute(positions, 3));
  }

  const canvas = element("view");
  const context = canvas.getContext("webgl2", { antialias: true, preserveDrawingBuffer: true });
  if (!context || !window.DecompressionStream) {
    canvas.hidden = true;
    element("controls").style.display = "none";
    element("hint").textContent = "This browser has no WebGL, or is too old. The pictures below show the part.";
    return;
  }
  const library = document.createElement("script");
  library.textContent = await inflate(element("three").textContent).text();
  document.head.append(library);
  const renderer = new THREE.WebGLRenderer({ canvas, context });
  renderer.localClippingEnabled = true;
  renderer.setClearColor(0xffffff);

  const geometry = await pointsOf(data.vertices);
  geometry.setIndex(new THREE.BufferAttribute(await unpack(data.triangles, Uint32Array), 1));
  const allShades = await unpack(data.shades, Uint8Array);
  const colours = new THREE.BufferAttribute(new Float32Array(geometry.attributes.position.array.length), 3);
  geometry.setAttribute("color", colours);
  const clippingPlanes = [new THREE.Plane()];
  const outside = new THREE.MeshLambertMaterial({ vertexColors: true, flatShading: true, clippingPlanes });
  // Back faces show only through the section, where one flat colour makes them look like the cut.
  const inside = new THREE.MeshBasicMaterial({ color: 0xd98c59, side: THREE.BackSide, clippingPlanes });
  const cutFace = new THREE.Mesh(geometry, inside);
  const dots = new THREE.PointsMaterial({ color: 0x1a7f4b, size: 7, sizeAttenuation: false });
  const supports = new THREE.Points(await pointsOf(data.supports), dots);
  const rods = new THREE.PointsMaterial({ color: 0x7a4fb0, size: 2.5, sizeAttenuation: false });
  supports.add(new THREE.Points(await pointsOf(data.links), rods));
  const specks = new THREE.PointsMaterial({ color: 0x000000, size: 2.5, sizeAttenuation: false, clippingPlanes });
  const zones = new THREE.Points(await pointsOf(data.zones), specks);
  const loads = data.cases.map(({ arrows }) =>
    new THREE.Group().add(
      ...arrows.map((ends) => {
        const start = new THREE.Vector3().fromArray(ends);
        const span = new THREE.Vector3().fromArray(ends, 3).sub(start).multiplyScalar(1.6);
        return new THREE.ArrowHelper(span.clone().normalize(), start, span.length(), 0xd1342f, 0.018, 0.011);
      }),
    ),
  );

  const camera = new THREE.PerspectiveCamera(28, 1, 0.01, 50);
  camera.up.fromArray(data.flat ? [0, 1, 0] : [0, 0, 1]);
  camera.position.fromArray(data.flat ? [0.3, 0.3, 1.8] : [1.05, -1.5, 0.8]);
  const lamp = new THREE.DirectionalLight(0xffffff, 2.1);
  lamp.position.set(-1, 1.5, 1);
  camera.add(lamp);
  const scene = new THREE.Scene();
  scene.add(camera, new THREE.AmbientLight(0xffffff, 1), new THREE.Mesh(geometry, outside), cutFace, supports, zones);
  scene.add(...loads);
  const draw = () => renderer.render(scene, camera);
  new THREE.OrbitControls(camera, canvas).addEventListener("change", draw);

  const names = data.palette.map((rgb) => `rgb(${rgb})`);
  const palette = names.map((name) => new THREE.Color(name));
  const plain = new THREE.Color(0x8fa6bd);
  const flaws = [plain, new THREE.Color(0xf0c030), new THREE.Color(0xd1342f)];
  element("scale").style.background = `linear-gradient(to right, ${names.slice(0, -1)})`;

  function paint() {
    const shown = Number(element("case").value);
    const chosen = data.cases[shown];
    const shades = allShades.subarray(Math.max(shown, 0) * colours.count);
    const inks = chosen ? palette : flaws;
    for (let i = 0; i < colours.count; i++) (shown < 0 ? plain : inks[shades[i]]).toArray(colours.array, 3 * i);
    colours.needsUpdate = true;
    element("legend").hidden = !chosen;
    element("top").textContent = chosen ? chosen.top : "";
    update();
  }

  function update() {
    const [axis, shown, position] = ["axis", "case", "cut"].map((id) => Number(element(id).value));
    clippingPlanes[0].set(new THREE.Vector3().setComponent(axis, -1), (1.001 * data.half[axis] * position) / 100);
    cutFace.visible = position < 100;
    supports.visible = element("actions").checked;
    zones.visible = shown in data.cases;
    loads.forEach((group, number) => (group.visible = supports.visible && (!zones.visible || shown === number)));
    draw();
  }

  element("case").addEventListener("input", paint);
  for (const id of ["axis", "cut", "actions"]) element(id).addEventListener("input", update);
  new ResizeObserver(() => {
    renderer.setPixelRatio(devicePixelRatio);
    renderer.setSize(canvas.clientWidth, canvas.clientHeight, false);
    camera.aspect = canvas.clientWidth / canvas.clientHeight;
    camera.updateProjectionMatrix();
    draw();
    canvas.removeAttribute("aria-busy");
  }).observe(canvas);
  paint();
})();
