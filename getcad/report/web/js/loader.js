// Runs the modules that templates.py packed into the page. A page from a file cannot import other files.
(async () => {
  const own = /** @type {HTMLScriptElement} */ (document.currentScript);
  const bytes = Uint8Array.from(atob(document.getElementById("modules")?.textContent ?? ""), (c) => c.charCodeAt(0));
  const sources = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
  const address = (source) => URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  const imports = Object.fromEntries(Object.entries(sources).map(([name, source]) => [name, address(source)]));
  const map = { type: "importmap", nonce: own.nonce, textContent: JSON.stringify({ imports }) };
  document.head.append(Object.assign(document.createElement("script"), map));
  await import(Object.keys(sources)[0]);
})();
