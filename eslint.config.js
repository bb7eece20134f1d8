import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

const SOURCE = ['harness/**/*.ts', 'drivers/**/*.ts', 'reports/**/*.ts'];
const PURE = ['harness/{base,rf,kit,calibration,checks}/**/*.ts'];

export default defineConfig(
  { ignores: ['dist', 'refplane-data', 'allure-results', 'test-results'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { rules: { 'no-undef': 'off', eqeqeq: 'error' } },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  {
    files: SOURCE,
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  { files: PURE, rules: { 'no-restricted-globals': ['error', 'process', 'Date', 'performance', 'setTimeout'] } },
);
