import type { HistoryPlace } from '../../history/database/address.js';
import { Painter } from '../plots/painter.js';
import { serveSite, type StationServer } from '../server/site.js';
import { SharedFiles } from '../shared-files.js';
import { recordsRoutes } from './routes.js';

/** The records view alone. It has no route that could reach a bench. */
export function serveRecords(history: HistoryPlace, port: number): Promise<StationServer> {
  const [files, painter] = [new SharedFiles(), new Painter()];
  const routes = recordsRoutes(history, files, painter);
  return serveSite({ home: 'records.html', files, routes, close: () => void painter.close() }, port);
}
