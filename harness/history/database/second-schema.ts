import { tidyName } from '../../base/names.js';
import type { Database } from './schema.js';

/** Runs say what they have lost, and names that differ only by blanks become one. */
export async function secondSchema(database: Database): Promise<void> {
  await database.schema.alterTable('runs').addColumn('damage', 'text').execute();
  for (const { lot } of await database.selectFrom('runs').select('lot').distinct().execute()) {
    if (lot === null || lot === tidyName(lot)) continue;
    await database
      .updateTable('runs')
      .set({ lot: tidyName(lot) })
      .where('lot', '=', lot)
      .execute();
  }
  for (const { serial } of await database.selectFrom('tests').select('serial').distinct().execute()) {
    if (serial === null || serial === tidyName(serial)) continue;
    await database
      .updateTable('tests')
      .set({ serial: tidyName(serial) })
      .where('serial', '=', serial)
      .execute();
  }
}
