import { createServer } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { formatBenchFile } from '../../../drivers/simulator/bench-file.js';
import { startSimulator } from '../../../drivers/simulator/index.js';
import { scratch } from '../../support/cli.js';
import { HEAD } from '../../support/sequences.js';

/** A chuck that shares nothing with the simulator. `reply` may answer a reading in its place, or stay silent with null. */
export async function mockChuck(reply: (setting: number, readings: number) => string | null = String) {
  const heard: string[] = [];
  const state = { setting: 22, readings: 0, onLine: (() => {}) as (line: string) => unknown };
  const server = createServer((socket) => {
    let rest = '';
    socket.on('error', () => undefined);
    socket.on('data', (bytes) => {
      const lines = (rest + bytes).split('\n');
      rest = lines.pop()!;
      for (const line of lines) {
        heard.push(line);
        state.onLine(line);
        if (line.startsWith('SP ')) state.setting = Number(line.slice(3));
        const answer =
          line === '*IDN?' ? 'Acme,Chuck,7,1.0' : line === 'PV?' ? reply(state.setting, state.readings++) : null;
        if (answer !== null) socket.write(`${answer}\r\n`);
      }
    });
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  const settings = () => heard.filter((line) => line.startsWith('SP ')).map((line) => Number(line.slice(3)));
  return { heard, state, settings, resource: `TCPIP::127.0.0.1::${(server.address() as any).port}::SOCKET` };
}

export const TEMPERATURE = '{ units: degC, read: "PV?", write: "SP {}", min: 10 degC, max: 90 degC, safe: 25 degC }';

export const chuckEntry = (resource: string, value = TEMPERATURE, timeout = '30 s') =>
  `{ driver: scpi, resource: "${resource}", timeout: ${timeout}, values: { temperature: ${value} } }`;

/** Served supplies and an analyser, with `entry` as the instrument "chuck". */
export async function benchWith(entry: string, unit: string, files = {}) {
  const simulator = await startSimulator();
  onTestFinished(() => simulator.close());
  const bench = formatBenchFile(simulator.description).replace('instruments:\n', `instruments:\n  chuck: ${entry}\n`);
  const folder = scratch({ 'bench.yaml': bench, 'sequence.yaml': `${HEAD}unit:\n${unit}`, ...files });
  const request = { sequence: join(folder, 'sequence.yaml'), bench: join(folder, 'bench.yaml'), units: ['A1'] };
  return { simulator, folder, request };
}

export const set = (to = '85 degC', more = 'within: 1 degC') =>
  `  - set: { of: chuck.temperature, to: ${to}, ${more} }\n`;

export const leakage = (name = 'Leakage', check = '', dwell = '0 s') =>
  `  - measure: { name: ${name}, bias: { vgs: -8 V, vds: 28 V }, dwell: ${dwell}, checks: [{ of: ig, max: 1 mA }, ${check}] }\n`;

export const WARM = '{ of: chuck.temperature, min: 83 °C, max: 87 degC }';
