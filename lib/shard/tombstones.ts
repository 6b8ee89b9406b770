import { stringifyJson } from '../core/json-output.ts';
import { parseJson } from '../core/json-parser.ts';
import { getOrAdd } from '../core/maps.ts';
import { MINUTE } from '../core/units.ts';
import { decodeUtf8, encodeUtf8 } from '../core/utf8.ts';
import type { Version } from './row-versions.ts';

export const DEFAULT_TOMBSTONE_MILLISECONDS = MINUTE;
/** Tombstones travel in checkpoints, which cold readers load. Past this, the oldest are dropped early. */
const MAX_TOMBSTONES = 100_000;

/** The ids that one commit deleted, with their versions. They stay encoded, because only writers look inside. */
export type TombstoneGroup = { readonly expiresAt: number; readonly count: number; readonly entries: Uint8Array };

const decodedGroups = new WeakMap<TombstoneGroup, ReadonlyMap<string, Version>>();

export function tombstoneGroup(versions: ReadonlyMap<string, Version>, expiresAt: number): TombstoneGroup | undefined {
  if (versions.size === 0) return undefined;
  const newest = [...versions].slice(-MAX_TOMBSTONES);
  return { expiresAt, count: newest.length, entries: encodeUtf8(stringifyJson(newest)) };
}

export function keptTombstones(
  groups: readonly TombstoneGroup[],
  added: TombstoneGroup | undefined,
  now: number,
): TombstoneGroup[] {
  const unexpired = (added ? [...groups, added] : groups).filter(({ expiresAt }) => expiresAt > now);
  let count = 0;
  const newestDropped = unexpired.findLastIndex((group) => {
    count += group.count;
    return count > MAX_TOMBSTONES;
  });
  return unexpired.slice(newestDropped + 1);
}

/** The version of the latest delete of each of these ids that is still remembered. */
export function deletedVersions(
  groups: readonly TombstoneGroup[],
  ids: readonly string[],
  now: number,
): Map<string, Version> {
  const found = new Map<string, Version>();
  let sought: Set<string> | undefined;
  for (const group of groups) {
    if (group.expiresAt <= now || ids.length === 0) continue;
    sought ??= new Set(ids);
    const versions = versionsOf(group);
    for (const id of sought.intersection(versions)) found.set(id, versions.get(id) as Version);
  }
  return found;
}

function versionsOf(group: TombstoneGroup): ReadonlyMap<string, Version> {
  return getOrAdd(decodedGroups, group, () => new Map(parseJson(decodeUtf8(group.entries)) as [string, Version][]));
}
