import type { IndexScope } from '../index-scope.ts';
import type { Bounded, Matcher } from './matcher.ts';

/**
 * Whether a segment's bounds rule out every match. They cover hidden values too, and any error or warning that reading
 * a segment brings would show whether it was read, so nothing is pruned for a restricted caller.
 */
export function isPruned(segment: Bounded, matcher: Matcher, index: IndexScope): boolean {
  return !index.isRestricted && matcher.mayMatch?.(segment) === false;
}
