const { defineConfig } = require("eslint/config");
const typescript = require("typescript-eslint");

module.exports = defineConfig(
  { ignores: ["build/"] },
  typescript.configs.strict,
  {
    rules: {
      eqeqeq: "error",
      // Intrusive lists store `this`.
      "@typescript-eslint/no-this-alias": "off",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
      // Register fields read best as shifts.
      "@typescript-eslint/prefer-literal-enum-member": ["error", { allowBitwiseExpressions: true }],
    },
  },
  {
    files: ["{boards,firmware,hal,tools}/**/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    files: ["tools/**/*.ts"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector: "ExportNamedDeclaration > VariableDeclaration[kind='let']",
          message: "bin/load-typescript.js copies a tool's exports once, so they must be constant.",
        },
      ],
    },
  },
  { files: ["test/**"], rules: { "@typescript-eslint/no-non-null-assertion": "off" } },
  { files: ["**/*.js"], rules: { "@typescript-eslint/no-require-imports": "off" } },
);
