// What an analyser's last user may have typed, in its own language.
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

export const LEFTOVERS: Record<string, readonly string[]> = {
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

/** About half of the driver's leftovers. */
export function someLeftovers(driver: string, seed: number): string[] {
  const random = seeded(seed);
  return LEFTOVERS[driver].filter(() => random() < 0.5);
}

/** Types the commands at the analyser, and gives zero unless it refused any. */
export async function leave({ driver, resource }: { driver: string; resource: string }, commands: readonly string[]) {
  const identify = driver === 'hp-8510c' ? 'OUTPIDEN;' : '*IDN?';
  const { link } = linkTo(resource, { greet: (talk) => talk.query(identify) });
  const errors = await link.exchange(async (talk) => {
    for (const command of commands) await talk.write(command);
    return parseInt(await talk.query(driver === 'hp-8510c' ? 'OUTPERRO;' : 'SYST:ERR:COUN?'));
  }, PATIENT);
  await link.close();
  return errors;
}
