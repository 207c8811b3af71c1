// Reads the data that embedding.py packs into a page or a reply.
import { BufferAttribute, BufferGeometry } from "../vendor/three.js";
import { useEffect, useState } from "../vendor/preact.js";

/** The JSON in one of the page's script elements. */
export const embedded = (id) => JSON.parse(document.getElementById(id)?.textContent ?? "null");

/** Undoes `packed`. `Type` is the typed array of the integers. */
export async function unpack(text, Type) {
  const stream = new Blob([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))]).stream();
  const bytes = new Uint8Array(await new Response(stream.pipeThrough(new DecompressionStream("deflate"))).arrayBuffer());
  const values = new Type(bytes.length / Type.BYTES_PER_ELEMENT);
  for (let i = 0, last = 0; i < values.length; i++) {
    let folded = 0;
    for (let k = 0; k < Type.BYTES_PER_ELEMENT; k++) folded |= bytes[k * values.length + i] << (8 * k);
    values[i] = last + ((folded >>> 1) ^ -(folded & 1));
    last = values[i];
  }
  return values;
}

/** Undoes `packed_points`: x, y and z of each point in turn. */
export async function coordinatesOf({ levels, reach, top = 65535 }) {
  const values = await unpack(levels, Uint16Array);
  const coordinate = (i, axis) => ((2 * values[(axis * values.length) / 3 + i]) / top - 1) * reach[axis];
  return Float32Array.from(values, (_, n) => coordinate(Math.floor(n / 3), n % 3));
}

/** A geometry of packed points, and of packed triangles if there are any. */
export async function geometryOf(points, triangles) {
  const geometry = new BufferGeometry().setAttribute("position", new BufferAttribute(await coordinatesOf(points), 3));
  return triangles ? geometry.setIndex(new BufferAttribute(await unpack(triangles, Uint32Array), 1)) : geometry;
}

/**
 * What an asynchronous function gives for the latest `inputs`. Until then it is the last result, or null.
 * @template T
 * @param {() => Promise<T>} make
 * @param {unknown[]} inputs
 */
export function useLoaded(make, inputs) {
  const [value, setValue] = useState(/** @type {T | null} */ (null));
  useEffect(() => {
    let isCurrent = true;
    make().then((made) => isCurrent && setValue(made));
    return () => void (isCurrent = false);
  }, inputs);
  return value;
}
