import { randomUUID } from 'node:crypto';
import type { Bench } from '../bench/bench.js';
import { productVersion } from '../files/package.js';
import { readBytes } from '../files/read.js';
import { describeSteps } from '../pipeline/conditions.js';
import { beginRun, type Input } from '../records/create.js';
import { kitFingerprint } from '../records/fingerprint.js';
import type { RunHeader } from '../records/record.js';
import { SET_FLAGS, type SetFlag } from '../store/stored-references.js';
import { expectedIdentity } from './open-bench.js';
import type { PreparedRun, RunRequest } from './request.js';

/** Starts the run's record. `bench` is absent when it could not be opened. */
export function writeHeader(folder: string, run: PreparedRun, bench: Bench | undefined): RunHeader {
  const { plan, request, units } = run;
  const identity = bench?.identity ?? expectedIdentity(run.bench);
  const replayed = run.bench.kind === 'replay' ? run.bench.run?.header : undefined;
  const flags = Object.entries(SET_FLAGS).flatMap(([key, flag]) => (request[key as SetFlag] ? flag : []));
  const details = {
    id: randomUUID(),
    productVersion: productVersion(),
    startedAt: new Date().toISOString(),
    source: identity.source,
    replayOf: replayed && (replayed.replayOf ?? { id: replayed.id, source: replayed.source }),
    ...lotOf(request, replayed),
    operator: request.operator,
    fixture: request.fixture ?? replayed?.fixture,
    partial: run.partial || undefined,
    sequence: {
      name: plan.name,
      file: plan.file,
      variables: { ...plan.variables },
      revision: plan.revision,
      description: plan.description,
    },
    unitType: plan.unitType,
    steps: describeSteps(plan),
    setsReferences: flags.length > 0 ? flags : undefined,
    kit: plan.kit && { name: plan.kit.name, serial: plan.kit.serial, fingerprint: kitFingerprint(plan.kit) },
    device: plan.device,
    bench: identity,
    benchLimits: bench?.limits ?? {},
    powerPath: bench?.powerPath ?? {},
  };
  return beginRun(folder, details, [...plan.sources, ...benchFile(run)], units === 'open' ? [] : units);
}

/** The replay of a correlation stays one. */
function lotOf({ lot, correlation }: RunRequest, replayed?: RunHeader): Pick<RunHeader, 'lot' | 'correlation'> {
  if ((correlation ?? replayed?.correlation) === undefined) return { lot: lot ?? replayed?.lot };
  return { correlation: correlation ?? lot ?? replayed?.correlation };
}

function benchFile({ bench }: PreparedRun): Input[] {
  const path =
    bench.kind === 'live' ? bench.file : bench.kind === 'replay' && !bench.run ? bench.archive.path : undefined;
  return path === undefined ? [] : [{ role: 'bench', path, bytes: readBytes(path) }];
}
