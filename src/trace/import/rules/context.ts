import type { CatalogBuilder } from '../catalog-builder.js';
import type { DateOrder } from '../dates.js';
import type { Diagnostics } from '../diagnostics.js';
import type { RequestList } from '../request-list.js';
import type { LocalClock } from '../zone.js';
import type { ColumnMap } from './column-map.js';

/** The state that the rules share and add to, over all the files of an import. */
export interface LogContext {
  readonly catalogBuilder: CatalogBuilder;
  readonly requests: RequestList;
  readonly diagnostics: Diagnostics;
  readonly columns: ColumnMap;
  readonly clock: LocalClock;
  readonly dateOrder?: DateOrder;
  /** The user's choice of decimal mark. If undefined, the mark is detected for each file. */
  readonly decimalMark?: '.' | ',';
  /** Set once a column or an option implies playback. If it stays false, titles with only a size are objects. */
  isVideo: boolean;
  /** Set once a log has no column of sizes, so that its titles must be assumed and cannot be left out. */
  hasUnsizedLog?: boolean;
  /** The number of rows so far in logs with no times. It serves as the next row's time. */
  untimedRows: number;
  /** Set once a header or format states that start times are in seconds. */
  startsInSeconds?: boolean;
}
