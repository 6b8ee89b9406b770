import { DAY } from '../../../lib/core/units.ts';
import type { Model } from './linearizability.ts';

/** `trail` has the mark of the write that made the document and of each update since. It is null for no document. */
type Document = { version: number; trail: string | null };

export type DocumentInput = {
  action: 'read' | 'index' | 'create' | 'update' | 'delete';
  mark?: string;
  /** The version that the client saw beside the sequence number that it requires. */
  ifVersion?: number;
  upserts?: boolean;
  /** For a read: it sees only a document of this time or later. */
  since?: number;
};

/** A document has the time of the write that made it. Each is far from the last, so that most widen an envelope. */
export function timeOf(trail: string) {
  return Number.parseInt(trail.slice(1), 10) * 1000 * DAY;
}

/** One id, in an index that never forgets a deleted version. So a write that is applied twice always shows. */
export const DOCUMENT_MODEL: Model<Document, DocumentInput, string> = {
  initial: { version: 0, trail: null },
  step(state, { action, mark, ifVersion, upserts, since }) {
    const exists = state.trail !== null;
    const unchanged = (outcome: string) => ({ state, outcome });
    const version = state.version + 1;
    const written = (result: string, trail) => ({ state: { version, trail }, outcome: `${result} v${version}` });

    const isSeen = exists && (since === undefined || timeOf(state.trail) >= since);
    if (action === 'read') return unchanged(isSeen ? `${state.trail} v${state.version}` : 'absent');
    if (ifVersion !== undefined && !(exists && state.version === ifVersion)) return unchanged('conflict');
    if (action === 'delete') return written(exists ? 'deleted' : 'not_found', null);
    if (!exists) return action === 'update' && !upserts ? unchanged('absent') : written('created', mark);
    if (action === 'create') return unchanged('conflict');
    return written('updated', action === 'update' ? state.trail + mark : mark);
  },
};
