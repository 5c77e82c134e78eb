// Paths are from the repository's root, where `run` starts ESLint.

import js from '@eslint/js';
import globals from 'globals';

const markup = ['innerHTML', 'outerHTML', 'insertAdjacentHTML'];

export default [
  js.configs.recommended,
  {
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      'prefer-const': ['error', { destructuring: 'all' }],
      'no-var': 'error',
      'no-restricted-properties': [
        'error',
        ...markup.map((property) => ({ property, message: 'Names must stay text.' })),
      ],
    },
  },
  { files: ['web/**'], languageOptions: { globals: { ...globals.browser, L: 'readonly' } } },
  // Tests hand functions to the browser, so they see both worlds.
  { files: ['tests/**'], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
