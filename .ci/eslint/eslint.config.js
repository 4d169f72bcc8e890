// `make lint` runs this from the project's root. ESLint 9 is the last for Debian 12's Node.js.
import { readdirSync, readFileSync } from "node:fs";
import js from "@eslint/js";
import globals from "globals";

// Each of these pages joins its folder's scripts into one, so they share their top-level names.
const JOINED = ["src/cardiobench/analysis/page/assets", "src/cardiobench/report/assets"];
const DECLARATION = /^(?:async )?(?:function\*?|class|const|let) ([\w$]+)/gm;

// A name is defined if a sibling declares it, and used if a sibling mentions it.
function sharingNames(folder) {
  const paths = readdirSync(folder).filter((name) => name.endsWith(".js")).map((name) => `${folder}/${name}`);
  return paths.map((path) => {
    const siblings = paths.filter((other) => other !== path).map((other) => readFileSync(other, "utf8")).join("\n");
    const declared = Array.from(siblings.matchAll(DECLARATION), ([, name]) => [name, "readonly"]);
    const mentioned = new Set(siblings.match(/[\w$]+/g));
    const shared = Array.from(readFileSync(path, "utf8").matchAll(DECLARATION), ([, name]) => name)
      .filter((name) => mentioned.has(name));
    return {
      files: [path],
      languageOptions: { sourceType: "script", globals: Object.fromEntries(declared) },
      rules: { "no-unused-vars": ["error", { varsIgnorePattern: `^(${shared.map((name) => name.replaceAll("$", "\\$")).join("|")})$` }] },
    };
  });
}

// Browsers define these, so a mistyped or forgotten variable of such a name would pass unseen.
const EASILY_MISTAKEN = ["close", "event", "frames", "length", "name", "open", "opener", "parent", "screen", "self", "status", "stop", "top"];
const browser = Object.fromEntries(Object.entries(globals.browser).filter(([name]) => !EASILY_MISTAKEN.includes(name)));

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: browser },
    linterOptions: { reportUnusedDisableDirectives: "error" },
    rules: {
      "array-callback-return": "error",
      eqeqeq: ["error", "smart"],
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-var": "error",
      "prefer-const": ["error", { destructuring: "all" }],
      // Users' text must stay text.
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: "Use textContent, or build elements." })),
      ],
    },
  },
  ...JOINED.flatMap(sharingNames),
  { files: ["firmware/viewer/offline.js"], languageOptions: { globals: globals.serviceworker } },
  { files: ["firmware/tests/*.js"], languageOptions: { globals: { rig: "readonly" } } },
];
