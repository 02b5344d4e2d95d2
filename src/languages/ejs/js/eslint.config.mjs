import shared from "../../../../tests/browser/eslint.config.mjs";

// These are scripts that share one scope, not modules.
export default [
  ...shared,
  { files: ["**/*.js"], languageOptions: { sourceType: "script", globals: { host: "readonly" } } },
];
