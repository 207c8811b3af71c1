// Requests to the workbench's server, which server.py answers.
import { useEffect, useRef, useState } from "../../report/web/vendor/preact.js";

const token = new URLSearchParams(location.search).get("token") ?? "";
const address = (route, query = {}) => `${route}?${new URLSearchParams({ ...query, token })}`;

export const fileAddress = (path) => address("/download", { path });

async function post(target, body, more = {}) {
  const reply = await fetch(target, { method: "POST", body, ...more }).catch(() => {
    throw new Error("The workbench does not answer. Start `getcad app` again, and open the address that it prints.");
  });
  const data = await reply.json().catch(() => ({ error: "The workbench failed; its terminal says why." }));
  if (!reply.ok) throw new Error(data.error);
  return data;
}

/** Calls a method of the server on a path in the working folder. A short request outlives a reload. */
export function ask(name, path = "", more = {}) {
  const body = JSON.stringify({ path, ...more });
  return post(address(`/api/${name}`), body, { keepalive: name === "draft" && body.length < 20000 });
}

/** A function that calls `send` with its latest value, and never while an earlier call is under way. */
export function oneAtATime(send) {
  const waiting = [];
  async function offer(value) {
    waiting[0] = value;
    if (offer.isBusy) return;
    offer.isBusy = true;
    while (waiting.length) await send(waiting.pop());
    offer.isBusy = false;
  }
  offer.isBusy = false;
  return offer;
}

/** The files that were dropped, with those in a dropped folder. */
export async function droppedFiles({ items }) {
  const entries = [...items].map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const within = async (folder) => {
    const children = await new Promise((resolve, reject) => folder.createReader().readEntries(resolve, reject));
    return Promise.all(children.filter((own) => own.isFile && own.name[0] !== ".").map((own) => new Promise((resolve) => own.file(resolve))));
  };
  return (await Promise.all(entries.map(({ entry, file }) => (entry?.isDirectory ? within(entry) : (file ?? []))))).flat();
}

/** Copies files into the working folder, and returns the path to open: a result, or else a problem, or a CAD file. */
export async function upload(files) {
  const isResult = files.some((file) => /^(design\.json|report\.(json|html))$/.test(file.name));
  const folder = isResult ? (await ask("new_result", "dropped")).path : "";
  const paths = [];
  for (const file of files) paths.push((await post(address("/upload", { name: file.name, folder }), file)).path);
  const renamed = paths.find((path, n) => !isResult && paths.length > 1 && path !== files[n].name && !/\.toml$/i.test(path));
  if (renamed) throw new Error(`The working folder has another file of that name, so this one is ${renamed}. Open the problem, and name that file in it.`);
  return folder || (paths.find((path) => /\.toml$/i.test(path)) ?? paths[0]);
}

/** The real checks of a text, and its scene. `isCurrent` is false until they are those of this very text. */
export function useChecks(path, text, onError) {
  const [state, setState] = useState(/** @type {any} */ ({ mistakes: [], notices: [], scene: null, text: null }));
  const check = useRef(/** @type {any} */ (null));
  check.current ??= (() => {
    let scene = /** @type {any} */ (null);
    return oneAtATime(async (own) => {
      try {
        const found = await ask("check", path, { text: own, digest: scene?.shapes.digest ?? "" });
        scene = found.scene ? { ...found.scene, shapes: found.scene.shapes ?? scene.shapes } : scene;
        setState({ ...found, scene, text: own });
      } catch (error) {
        onError(error);
      }
    });
  })();
  useEffect(() => {
    const timer = setTimeout(() => check.current(text), state.text === null ? 0 : 200);
    return () => clearTimeout(timer);
  }, [text]);
  return { ...state, isCurrent: state.text === text };
}

/** All runs, kept up to date; and a function that fetches them at once. */
export function useRuns(onError) {
  const [runs, setRuns] = useState(/** @type {any[]} */ ([]));
  const refresh = () => ask("runs").then((own) => setRuns((before) => (JSON.stringify(own) === JSON.stringify(before) ? before : own)), onError);
  const isBusy = runs.some((run) => ["running", "waiting"].includes(run.state));
  useEffect(() => {
    refresh();
    const timer = setInterval(refresh, isBusy ? 700 : 5000);
    return () => clearInterval(timer);
  }, [isBusy]);
  return { runs, refresh };
}
