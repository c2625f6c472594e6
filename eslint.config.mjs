// ESLint's recommended rules, for the scripts written since 0.1.0: `npm install && npm run lint`.

import js from "@eslint/js";
import globals from "globals";

const RELEASED = `backdrop dom dragging editing mistakes navigation notes numbers overview page player
  roll scene summary tempo theme toolbar viewport widget`.split(/\s+/);

export default [
  { ignores: [".venv/", "site/", ...RELEASED.map((name) => `**/static/${name}.js`)] },
  js.configs.recommended,
  { files: ["**/static/*.js"], languageOptions: { globals: globals.browser } },
  {
    // MuseScore 3 runs ES5, and QML imports plain scripts.
    files: ["**/musescore/plugin/*.js"],
    languageOptions: { ecmaVersion: 5, sourceType: "script" },
  },
  { files: ["tests/**/musescore4/**/*.js"], languageOptions: { sourceType: "script" } },
];
