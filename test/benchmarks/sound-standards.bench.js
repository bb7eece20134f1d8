// Whether sound, measured standards are ever accused, and whether a narrow band ever takes the wrong sign.
import { existsSync } from 'node:fs';
import { packagePath } from '../../dist/harness/files/package.js';
import { diagnosesOf, reviewsOf, signsInWindows, soundSets } from './campaigns/sound-sets.js';

const folder = packagePath('..', 'shared', 'measured');
if (!existsSync(folder)) {
  console.log('Skipping: ../shared/measured is absent.');
  process.exit(0);
}

const widths = [4, 7, 11, 21, 41, 81];
const windows = ['R', 'O'].flatMap((reflect) =>
  widths.map((width) => [`${reflect}, ${width} points`, signsInWindows(folder, reflect, width, 1)]),
);
console.table(Object.fromEntries(windows));

const sets = soundSets(folder);
for (const [title, causesOf] of Object.entries({ reviews: reviewsOf, diagnoses: diagnosesOf })) {
  const results = sets.flatMap((set, index) =>
    causesOf(set, index).map((causes) => {
      if (causes.length > 0) console.log(`${set.name}: ${causes.join(' ')}`);
      return causes.length > 0;
    }),
  );
  console.log(`${results.filter(Boolean).length} of ${results.length} ${title} accuse a sound standard`);
  if (results.includes(true)) process.exitCode = 1;
}
