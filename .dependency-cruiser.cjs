/** What each folder may import besides itself. docs/architecture.md gives the reasons. */
const MATHEMATICS = ['harness/base', 'harness/rf', 'harness/kit', 'harness/calibration', 'harness/checks'];
const PLANS = [...MATHEMATICS, 'harness/files', 'harness/bench', 'harness/sequence'];
const RECORDS = [...PLANS, 'harness/(records|conditions)'];
const STEPS = [...RECORDS, 'harness/(store|roles|steps|statistics)'];
const RUNS = [...STEPS, 'harness/(loading|pipeline|session|history|runner)', 'reports'];
const INSTRUMENTS = ['harness/base', 'harness/rf', 'harness/kit', 'harness/files', 'harness/bench'];

const MAY_IMPORT = {
  'harness/base': [],
  'harness/rf': ['harness/base'],
  'harness/kit': ['harness/base', 'harness/rf'],
  'harness/calibration': ['harness/base', 'harness/rf', 'harness/kit'],
  'harness/checks': ['harness/base', 'harness/rf'],
  'harness/files': ['harness/base', 'harness/rf'],
  'harness/bench': INSTRUMENTS,
  'harness/sequence': PLANS,
  'harness/bias': [...INSTRUMENTS, 'harness/statistics/moments.ts'],
  'harness/guardian': [...INSTRUMENTS, 'harness/bias', 'harness/roles/index.ts', 'drivers'],
  'harness/records': RECORDS,
  'harness/conditions': RECORDS,
  'harness/roles': [...RECORDS, 'harness/bias', 'drivers'],
  'harness/steps': STEPS,
  'harness/loading': STEPS,
  'harness/pipeline': STEPS,
  'harness/statistics': [
    'harness/base',
    'harness/bench/bench.ts',
    'harness/(checks|conditions)',
    'harness/records/(record|attempts|fingerprint).ts',
  ],
  'harness/store': RECORDS,
  'harness/history': [...RECORDS, 'harness/statistics', 'reports'],
  'harness/station': RUNS,
  'harness/session': [...RUNS, 'harness/(bias|guardian)', 'drivers'],
  'harness/playwright': RUNS,
  'harness/cli': [...RUNS, 'harness/(station|guardian|commission)', 'drivers'],
  'harness/commission': [...STEPS, 'harness/(bias|guardian)', 'harness/session/live-bench.ts', 'drivers'],
  'harness/index.ts': PLANS,
  'harness/station/page': ['harness/station/view.ts'],
  'harness/runner': [...RECORDS, 'harness/statistics', 'reports'],
  reports: [...RECORDS, 'harness/statistics'],
  'drivers/replay': RECORDS,
  'drivers/(?!replay/)': [...INSTRUMENTS, 'drivers'],
};

module.exports = {
  forbidden: [
    ...Object.entries(MAY_IMPORT).map(([folder, allowed]) => ({
      name: `imports-of-${folder}`,
      severity: 'error',
      from: { path: `^${folder}` },
      to: { path: '^(harness|drivers|reports)/', pathNot: [folder, ...allowed].map((path) => `^${path}`) },
    })),
    {
      name: 'mathematics-is-pure',
      severity: 'error',
      from: { path: MATHEMATICS.map((path) => `^${path}/`) },
      to: { dependencyTypes: ['core'] },
    },
    {
      name: 'every-folder-has-a-rule',
      severity: 'error',
      from: { path: '^harness/', pathNot: Object.keys(MAY_IMPORT).map((folder) => `^${folder}`) },
      to: {},
    },
    {
      // The stages go through the declarations. The station draws the drift charts, and Playwright measures as a step does.
      name: 'features-are-reached-through-their-lists',
      severity: 'error',
      from: { path: '^harness/(loading|pipeline|session|cli|guardian)/' },
      to: { path: '^harness/(steps|roles)/[^/]+/', pathNot: '^harness/steps/common/' },
    },
    {
      name: 'no-cycle',
      severity: 'error',
      from: {},
      to: { circular: true },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
