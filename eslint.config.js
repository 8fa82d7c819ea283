import tseslint from "typescript-eslint";

export default tseslint.config(
  { ignores: ["build", "**/dist", "**/gen"] },
  tseslint.configs.recommended,
  {
    files: ["**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
);
