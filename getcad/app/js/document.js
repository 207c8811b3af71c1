// A problem that is being edited: its text, which is the one source of truth, and the history of that.
import { useEffect, useMemo, useRef, useState } from "../../report/web/vendor/preact.js";
import { edited, keysOf } from "./toml.js";

/** @typedef {{past: string[], text: string, future: string[]}} History */

const MAX_STEPS = 100;
/** Typing in one field is a single step, until it pauses for this many milliseconds. */
const PAUSE = 1200;

export const newHistory = (text) => ({ past: [], text, future: [] });

/**
 * @param {History} first
 * @param {(history: History) => void} keep Stores the history after each change.
 */
export function useDocument(first, keep) {
  const [history, setHistory] = useState(first);
  const latest = useRef({ history: first, source: "", time: 0, keys: {} }).current;

  function commit(next, source = "") {
    Object.assign(latest, { history: next, source, time: Date.now() });
    setHistory(next);
    keep(next);
  }
  /** `source` names the field that is being typed in, if any. */
  function setText(text, source = "") {
    const { past, text: before } = latest.history;
    const isSameStep = source && source === latest.source && Date.now() - latest.time < PAUSE;
    if (text !== before) commit({ past: isSameStep ? past : [...past, before].slice(-MAX_STEPS), text, future: [] }, source);
  }
  function undo() {
    const { past, text, future } = latest.history;
    if (past.length) commit({ past: past.slice(0, -1), text: past[past.length - 1], future: [text, ...future] });
  }
  function redo() {
    const { past, text, future } = latest.history;
    if (future.length) commit({ past: [...past, text], text: future[0], future: future.slice(1) });
  }
  useEffect(() => {
    function onKey(event) {
      const action = (event.ctrlKey || event.metaKey) && { z: event.shiftKey ? redo : undo, y: redo }[event.key.toLowerCase()];
      if (!action) return;
      event.preventDefault();
      action();
    }
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);

  // While the text is not TOML, the forms and the model show the last keys that were.
  const syntaxError = useMemo(() => {
    try {
      latest.keys = keysOf(history.text);
      return null;
    } catch (/** @type {any} */ error) {
      return { key: "", line: error.lineNumber, message: error.message };
    }
  }, [history.text]);

  /** Makes changes, each a path and its new value, as one step. */
  const change = (changes, source = "") => setText(changes.reduce((text, [path, value]) => edited(text, path, value), latest.history.text), source);
  return { history, text: history.text, keys: /** @type {any} */ (latest.keys), syntaxError, setText, change, undo, redo };
}
