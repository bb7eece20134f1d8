import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Evidence } from '../../../reports/outline/evidence.js';
import { outlineTest, type Outline } from '../../../reports/outline/outline.js';
import { scratch } from '../../support/cli.js';
import { SampleRun } from '../sample-run.js';

const attachmentsOf = (outline: Outline): any[] => [
  ...outline.steps.flatMap(attachmentsOf),
  ...(outline.attachments?.() ?? []),
];
const namesOf = (outline: Outline) => attachmentsOf(outline).map(({ name }) => name);

it('groups the checks of several subjects, and says which show repeatability only or are marginal', () => {
  const run = new SampleRun(scratch());
  const [result] = run.unit('model', 8).steps[0].checks;
  const checks = [
    { ...result, subject: 'LT1', repeatabilityOnly: true },
    { ...result, subject: 'LT2', marginal: true, uncertainty: 3.5 },
  ];
  const [step] = outlineTest(run.unit('A1', 8, {}, { checks, observations: [] })).steps;
  expect(step.steps.map(({ title }) => title)).toEqual(['LT1 (repeatability only)', 'LT2']);
  expect(step.steps[1].steps[0]).toMatchObject({
    title: expect.stringMatching(/^S21\.db: 8 dB ± 3\.5 dB .*; marginal$/),
    parameters: { Uncertainty: '±3.5 dB', Marginal: expect.any(String) },
  });
});

it("attaches a step's own figures, tables and files, and stamps every plot", () => {
  const run = new SampleRun(scratch({ 'notes.txt': 'a', 'huge.s2p': ' '.repeat(5e6) }));
  const record = run.unit(
    'A1',
    8,
    {},
    {
      figures: [{ kind: 'smith', title: 'Load pull', series: [] }],
      tables: [{ title: 'Steps', columns: ['name', 'dB'], rows: [['=1+1', -3]] }],
      attachments: ['notes.txt', 'huge.s2p'],
    },
  );
  const attachments = attachmentsOf(outlineTest(record, new Evidence(run.folder, 'REPLAY')));
  expect(attachments.map(({ name }) => name.replace('Small signal · ', ''))).toEqual([
    ...['A1: S21 magnitude from 2 GHz to 4 GHz', 'A1: bias readings', 'A1, AB: S-parameters', 'AB.corrected.s2p'],
    ...['Load pull', 'Steps', 'notes.txt', 'huge.s2p (not attached)'],
  ]);
  expect(attachments[5].body).toBe("name,dB\n'=1+1,-3\n");
  const plots = attachments.filter(({ contentType }) => contentType === 'image/svg+xml');
  expect(plots.map(({ body }) => body.includes('>REPLAY<'))).toEqual([true, true, true]);
});

it('keeps the verdict and says what is missing when a sweep is damaged or gone', () => {
  const run = new SampleRun(scratch());
  const record = run.unit('A1', 4);
  const file = join(run.folder, record.steps[0].observations[0].corrected!);
  writeFileSync(file, '# Hz S RI R 50\n1 2 x');
  expect(namesOf(outlineTest(record, new Evidence(run.folder)))).toContain('S21.db plot (missing)');
  rmSync(file);
  const outline = outlineTest(record, new Evidence(run.folder));
  expect([outline.verdict, namesOf(outline).at(-1)]).toEqual(['fail', 'AB.corrected.s2p (missing)']);
  expect(new Evidence(run.folder).overview(record)).toBeUndefined();
});
