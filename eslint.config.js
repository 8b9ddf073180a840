import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import tseslint from 'typescript-eslint';

const TESTS = ['**/*.test.ts', 'tests/**'];
const SDK = '^(@google-cloud/|google-)';

/** A folder may import only those after it. */
const SHARED = ['mcp', 'web', 'http', 'tools', 'broker', 'settings', 'store', 'google', 'editors', 'protocol', 'text'];
const BELOW_BROKER = SHARED.slice(SHARED.indexOf('broker') + 1);

/** Likewise. A new folder of the broker cannot be imported by another until it has a place here. */
const BROKER = [
  'console',
  'cleanup',
  'directory',
  'connections',
  'calls',
  'access',
  'sign-in',
  'people',
  'sessions',
  'approvals',
  'undo',
  'changes',
  'grants',
  'callers',
  'audit',
  'policy',
];
const FLOOR = 'The files at the top of the broker are its floor, and import none of its folders.';
const IN_BROKER = [
  { regex: `${SDK}|^node:https?$|/store/firestore`, message: 'The broker knows no HTTP and no SDK.' },
  { regex: '/google/', allowTypeImports: true, message: 'Google is passed in.' },
];

const above = (order, folder) => ['cli', 'functions', ...order.slice(0, order.indexOf(folder))];
const insideOf = (folder) =>
  readdirSync(new URL(`shared/broker/${folder}`, import.meta.url)).filter((name) => !name.includes('.'));

/** Imports run one way: `folder` may not reach any of `folders`, nor match a pattern in `more`. */
function layer(folder, folders, ...more) {
  const group = {
    regex: `^\\.\\.(/.*)?/(${[...folders, 'scripts', 'tests'].join('|')})/`,
    message: 'Imports run one way.',
  };
  return {
    files: [`${folder}/**/*.ts`],
    ignores: TESTS,
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns: [group, ...more] }] },
  };
}

export default tseslint.config(
  { ignores: ['dist', '.cache'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { files: ['**/*.{js,mjs,cjs}'], rules: { 'no-undef': 'off' } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['**/*.ts'],
    ignores: TESTS,
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/consistent-type-assertions': ['error', { assertionStyle: 'never' }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/require-await': 'off',
    },
  },
  {
    files: TESTS,
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector:
            "ExpressionStatement > CallExpression:matches([callee.name='holds'], [callee.object.name='fc'][callee.property.name='assert'])",
          message: 'Await it, or the test passes before the property has run.',
        },
      ],
    },
  },
  layer('functions', ['cli']),
  ...SHARED.slice(0, SHARED.indexOf('broker')).map((folder) => layer(`shared/${folder}`, above(SHARED, folder))),
  layer('shared/broker', above(SHARED, 'broker'), ...IN_BROKER, { regex: '^\\./.*/', message: FLOOR }),
  ...BROKER.map((folder) =>
    layer(`shared/broker/${folder}`, above(SHARED, 'broker'), ...IN_BROKER, {
      regex: `^(\\.\\./)+(broker/)?(?!(${[...BROKER.slice(BROKER.indexOf(folder)), ...insideOf(folder), ...BELOW_BROKER].join('|')})/)[\\w-]+/`,
      message: `The broker's folders import one way: ${BROKER.join(', ')}.`,
    }),
  ),
  ...['settings', 'store', 'google'].map((folder) =>
    layer(
      `shared/${folder}`,
      above(SHARED, 'editors').filter((other) => other !== folder),
    ),
  ),
  ...['editors', 'protocol', 'text'].map((folder) => layer(`shared/${folder}`, above(SHARED, folder))),
  layer('cli', ['functions', ...SHARED.slice(0, SHARED.indexOf('protocol')).map((folder) => `shared/${folder}`)], {
    regex: SDK,
    message: 'The CLI installs without Google server libraries.',
  }),
);
