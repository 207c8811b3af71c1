// Rebuilds the libraries in getcad/report/web/vendor. Each .d.ts there says what its bundle exports.
import { build } from "esbuild";
import { readFileSync, writeFileSync } from "node:fs";

const here = import.meta.dirname;
const vendor = `${here}/../../getcad/report/web/vendor`;
const libraries = { three: ["three"], preact: ["preact", "htm"], toml: ["toml-eslint-parser", "eslint-visitor-keys"] };
const read = (path) => readFileSync(path, "utf8");

for (const [name, packages] of Object.entries(libraries)) {
  const stdin = { contents: read(`${vendor}/${name}.d.ts`), resolveDir: here };
  const { outputFiles } = await build({ stdin, bundle: true, minify: true, format: "esm", tsconfigRaw: {}, write: false });
  const licences = packages.map((own) => {
    const { version } = JSON.parse(read(`${here}/node_modules/${own}/package.json`));
    return `/* ${own} ${version}\n${read(`${here}/node_modules/${own}/LICENSE`)}*/\n`;
  });
  writeFileSync(`${vendor}/${name}.js`, licences.join("") + outputFiles[0].text);
}
