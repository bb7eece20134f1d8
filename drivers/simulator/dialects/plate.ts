import { simulatedIdentity } from '../identity.js';
import type { World } from '../world/world.js';
import type { SimulatedInstrument } from './dialect.js';
import { ScpiInstrument } from './scpi/instrument.js';
import { real, type Commands } from './scpi/settings.js';

/** In degrees Celsius. */
const RANGE = real(-55, 150);

export function thermalPlate(world: World): SimulatedInstrument {
  const { plate, clock } = world;
  const commands: Commands = {
    TEMPerature: {
      set: (call) => world.change(() => plate.set(RANGE.parse(call.args[0] ?? '', call), clock.now())),
      query: () => plate.setPoint,
    },
    'MEASure:TEMPerature': { query: () => plate.temperatureAt(clock.now()) },
  };
  return new ScpiInstrument({ identity: simulatedIdentity('refplane', 'Thermal plate'), commands: () => commands });
}
