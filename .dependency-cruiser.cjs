/** What each folder may import besides itself. docs/architecture.md gives the reasons. */
const MATHEMATICS = ['harness/base', 'harness/rf', 'harness/kit', 'harness/calibration', 'harness/checks'];
const PLANS = [...MATHEMATICS, 'harness/files', 'harness/bench', 'harness/sequence'];
const RECORDS = [...PLANS, 'harness/records'];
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
  'harness/bias': INSTRUMENTS,
  'harness/guardian': [...INSTRUMENTS, 'harness/bias', 'drivers'],
  'harness/records': [...PLANS, 'harness/pipeline/events.ts'],
  'harness/pipeline': [...PLANS, 'harness/statistics', 'harness/records/(record|recording|figure|attempts).ts'],
  'harness/statistics': [
    'harness/base',
    'harness/bench/bench.ts',
    'harness/checks/check.ts',
    'harness/records/(record|attempts).ts',
  ],
  'harness/store': [...RECORDS, 'harness/pipeline/stored-references.ts'],
  'harness/history': [...RECORDS, 'harness/statistics', 'reports'],
  'harness/station': [...RECORDS, 'harness/(pipeline|session|store|history)', 'reports'],
  'harness/station/page': ['harness/station/view.ts'],
  'harness/runner': [...RECORDS, 'reports'],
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
      name: 'no-cycle-at-run-time',
      severity: 'error',
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only', 'dynamic-import'] } },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
