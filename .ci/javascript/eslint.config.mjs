import js from "@eslint/js"
import globals from "globals"

// Files that are joined into one script name what they share in `global` and `exported` comments.
export default [
  js.configs.recommended,
  {languageOptions: {sourceType: "script", globals: globals.browser}},
  {files: ["**/*.mjs", "explorer/drawing/static/screen.js"], languageOptions: {sourceType: "module"}},
]
