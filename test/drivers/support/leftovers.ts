// What an instrument's last user may have typed, in its own language.
import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import { seeded } from '../../support/random.js';
import { linkTo, PATIENT } from './serving.js';

const SCPI = [
  'SENS1:SWE:TYPE LOG',
  'SENS1:SWE:TYPE POW',
  'SENS1:FREQ:STAR 5e9;STOP 9e9',
  'SENS1:AVER ON;:SENS1:AVER:COUN 64',
  'SENS1:BAND 10',
  'SOUR1:POW 10',
  'FORM:BORD NORM',
  'NO:SUCH:COMMAND',
];

const PNA = [
  ...SCPI,
  'SOUR1:POW1:CORR:OFFS -25',
  'SOUR1:POW2:CORR:OFFS -7',
  'SOUR1:POW:COUP OFF;:SOUR1:POW2 5',
  'SOUR1:POW:SLOP 2;SLOP:STAT ON',
  'SOUR1:POW2:CORR ON',
  'SOUR1:POW1:ALC:REC ON',
  'SOUR1:POW1:ALC OPEN',
  'SOUR1:POW2:MODE ON',
  'SOUR1:POW3:MODE ON',
  'SOUR1:POW4:MODE OFF',
  'SENS1:SWE:PULS:MODE STD',
  'CALC1:FSIM:STAT ON',
  'SENS1:CORR:EXT ON',
  'SENS1:FOM:RANG2:FREQ:MULT 2;:SENS1:FOM:RANG4:FREQ:OFFS 1e6;DIV 3;:SENS1:FOM ON',
  'TRIG:SOUR EXT',
  'SENS1:SWE:TRIG:MODE POIN',
  'SENS1:AVER:MODE POIN',
  'SENS1:SWE:TIME 3000',
  'SENS1:SWE:DWEL 600',
  'SENS1:SWE:DWEL:SDEL 3000',
  'SENS2:SWE:MODE CONT',
  'DISP:WIND1:TRAC1:TITL:DATA "Gain"',
  `CALC1:PAR:EXT 'Bob''s; gain','S43'`,
  'FORM REAL,32',
  'CALC1:PAR:DEL:ALL',
];

const ROHDE_SCHWARZ = [
  ...SCPI,
  'SOUR1:POW1:OFFS 25,CPAD',
  'SOUR1:POW2:OFFS 0,ONLY',
  'SOUR1:POW1:SLOP 3',
  'SOUR1:POW2:PERM ON',
  'SOUR1:POW2:CORR:STAT ON',
  'SOUR1:POW3:STAT OFF',
  'SENS1:CORR:POW1:STAT ON',
  'SENS1:CORR:OFFS2:STAT ON',
  'CALC1:TRAN:VNET:SEND:DEEM1 ON',
  'CALC1:TRAN:VNET:SEND:EMB2 ON',
  'CALC1:TRAN:VNET:PPA:DEEM1 ON',
  'CALC1:TRAN:VNET:GLO:EMB ON',
  'TRIG1:SOUR EXT',
  'SENS1:SWE:TIME 3000',
  'SENS1:SWE:DWEL 600',
  'INIT2:CONT ON',
  `CALC1:PAR:SDEF 'Trc(2)','S43'`,
  'FORM REAL,32',
];

const NUMBERED = [
  ...SCPI,
  'SOUR1:POW:PORT1:CORR ON',
  'SOUR1:POW:PORT:COUP OFF;:SOUR1:POW:PORT2 5',
  'SOUR1:POW:SLOP 2;SLOP:STAT ON',
  'SENS1:OFFS ON',
  'SENS1:CORR:EXT ON',
  'TRIG:POIN ON',
  'TRIG:SOUR EXT',
  'INIT2:CONT ON',
  'INIT3:CONT ON;:DISP:WIND3:ACT',
  'CALC1:PAR:COUN 7',
];

const METER = ['UNIT:POW DBM', 'INIT:CONT ON', 'SENS:FREQ 40e9', 'TRIG:SOUR EXT', 'SENS:CORR:DCYC:STAT ON'];
const KEYSIGHT_METER = [...METER, 'SENS:CORR:GAIN2:STAT ON', 'SENS:CORR:CSET2:STAT ON'];
const ROHDE_SCHWARZ_SUPPLY = ['VOLT 30', 'CURR 0.01', 'VOLT:PROT:LEV 2', 'INST:NSEL 3'];

export const LEFTOVERS: Record<string, readonly string[]> = {
  'keysight-u2000': KEYSIGHT_METER,
  'keysight-n191x': [...KEYSIGHT_METER, 'CALC1:GAIN:STAT ON', 'CALC1:REL:STAT ON', 'CALC1:MATH "(SENS2)"'],
  'rohde-schwarz-nrp': [...METER, 'SENS:CORR:OFFS:STAT ON'],
  'scpi-switch': ['ROUT:CLOS (@102)', 'ROUT:CLOS (@203)', 'ROUT:OPEN (@101)'],
  'keysight-n6700': ['VOLT 50,(@1)', 'VOLT:PROT 2,(@1)', 'CURR 0.1,(@1)', 'CURR:PROT:STAT ON,(@1)'],
  'keysight-e36300': ['VOLT 24,(@2)', 'VOLT:PROT 2,(@2)', 'CURR 0.01,(@2)', 'CURR:PROT:STAT ON,(@2)'],
  'keysight-b2900': [
    'SOUR1:FUNC:MODE CURR',
    'OUTP1:OFF:AUTO ON',
    'SENS1:REM ON',
    'CALC1:OFFS:STAT ON',
    'SENS1:CURR:RANG 1e-6',
  ],
  'keithley-2400': [
    ...['SOUR:FUNC CURR', 'SOUR:VOLT:RANG 2', 'SOUR:CLE:AUTO ON', 'TRIG:COUN 5', 'FORM:ELEM TIME'],
    ...['SYST:RSEN ON', 'CALC2:NULL:STAT ON', 'SENS:CURR:RANG 1e-6'],
  ],
  'keithley-2450': [
    'SOUR:FUNC CURR',
    'SOUR:VOLT:RANG 2',
    'SENS:CURR:RSEN ON',
    'SENS:CURR:REL:STAT ON',
    'SENS:CURR:UNIT WATT',
  ],
  'keithley-2600': ['smua.source.func=0', 'smua.source.rangev=2', 'smua.source.limiti=1e-6', 'smua.sense=1'],
  'rohde-schwarz-hmp': ROHDE_SCHWARZ_SUPPLY,
  'rohde-schwarz-ngx': ROHDE_SCHWARZ_SUPPLY,
  'keysight-pna': PNA,
  'keysight-ena': [...NUMBERED, 'CALC1:FSIM:STAT ON', 'SENS1:SWE:TIME 3000', 'SENS1:SWE:DEL 3000', 'FORM:DATA REAL32'],
  'copper-mountain': [
    ...NUMBERED,
    'CALC1:FSIM:SEND:DEEM:PORT2:STAT ON',
    'CALC1:FSIM:SEND:PMC:PORT1:STAT ON',
    'CALC1:FSIM:SEND:ZCON:STAT ON',
    'SENS1:SWE:POIN:TIME 600',
  ],
  'rohde-schwarz-zna': [...ROHDE_SCHWARZ, 'SENS1:FREQ2:CONV:ARB 2,1,0,SWE'],
  'rohde-schwarz-znb': [...ROHDE_SCHWARZ, 'SOUR1:FREQ1:CONV:ARB:IFR 2,1,0,SWE'],
  'rohde-schwarz-zva': [...ROHDE_SCHWARZ, 'SENS1:FREQ:CONV:ARB 2,1,0,SWE'],
  'hp-8510c': [
    'SLOPON 2;',
    'TIMB;',
    'GATEON;',
    'ELED 1e-9;',
    'PHAO 30;',
    'MAGO 3;',
    'AVERON 64;',
    'POWE 10;',
    'FORM4;',
  ],
  librevna: [
    'DEV:MODE GEN',
    'VNA:ACQ:RUN',
    'VNA:SWEEPTYPE LOG',
    'VNA:ACQ:AVG 9',
    'VNA:STIM:LVL 0',
    'VNA:TRAC:PAUSE S21',
    'VNA:TRAC:PARAM S11 S22',
    'VNA:TRAC:NEW RP_S21;PAUSE RP_S21',
    'VNA:TRAC:NEW RP_S11;TYPE RP_S11 MAXHOLD',
    'VNA:TRAC:NEW RP_S22;DEEMB:ACT RP_S22 TRUE',
  ],
};

/** About half of the driver's leftovers. The running test's name seeds the choice, so each test finds another state. */
export function someLeftovers(driver: string, salt = ''): string[] {
  const name = `${expect.getState().currentTestName}${salt}`;
  const random = seeded(createHash('sha1').update(name).digest().readUInt32LE());
  return LEFTOVERS[driver].filter(() => random() < 0.5);
}

const ERROR_COUNTS = { 'hp-8510c': 'OUTPERRO;', 'keithley-2600': 'print(errorqueue.count)' };

/** Types the commands at the instrument, and expects it to refuse none but the one that no instrument has. */
export async function leave({ driver, resource }: { driver: string; resource: string }, commands: readonly string[]) {
  const identify = driver === 'hp-8510c' ? 'OUTPIDEN;' : '*IDN?';
  const { link } = linkTo(resource, { greet: (talk) => talk.query(identify) });
  const errors = await link.exchange(async (talk) => {
    for (const command of commands) await talk.write(command);
    return parseInt(await talk.query(ERROR_COUNTS[driver] ?? 'SYST:ERR:COUN?'));
  }, PATIENT);
  await link.close();
  expect(errors, commands.join('; ')).toBe(commands.filter((command) => command.startsWith('NO:')).length);
}
