// Counts what a search reads from the object store when every cache is empty.
import { inFreshProcess } from './loaded-events.ts';
import { figure, printTable } from './report.ts';

const CALLS = 4;

export function benchColdReads({ dataDir, rowCount, searches, bytes, segmentCount }) {
  const rows = searches.map((search) => {
    const count = (options) => {
      const counts = inFreshProcess('reads', dataDir, { search, ...options });
      search.check(counts.value);
      return counts;
    };
    const inPlace = count({ rowsPerCall: 2 * rowCount });
    const rowsPerCall = rowCount / CALLS;
    const [reused, renewed] = [true, false].map((reusesInstances) => count({ rowsPerCall, reusesInstances }));
    const fannedOut = [reused.rounds, renewed.rounds, renewed.requests];
    const share = `${figure((100 * inPlace.bytes) / bytes)}%`;
    return [search.name, inPlace.requests, figure(inPlace.bytes / 1000), share, inPlace.rounds, ...fannedOut];
  });
  console.log(`${figure(rowCount)} events: ${figure(bytes / 1e6)} MB in ${segmentCount} segments.`);
  const rounds = ['rounds', 'fanned out', 'fanned out, every call on a new instance', 'its requests'];
  printTable(['cold search', 'requests', 'KB', 'of the index', ...rounds], rows);
}
