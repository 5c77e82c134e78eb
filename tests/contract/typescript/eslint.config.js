import tseslint from 'typescript-eslint';

export default tseslint.config({ ignores: ['generated', '*.js'] }, tseslint.configs.recommendedTypeChecked, {
  languageOptions: { parserOptions: { projectService: true } },
});
