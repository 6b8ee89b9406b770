import type { Route } from './route.ts';
import { type RouteMatch, Router } from './router.ts';

/** It throws, or rejects, when there is no such route. */
export type RouteFinder = (method: string, path: string) => RouteMatch | Promise<RouteMatch>;

/** No other route can take these: the first part of any other API's path starts with an underscore, perhaps encoded. */
const PLAIN_SEARCH_PATH = /^\/(?:[^_%/][^/]*\/)?_(?:search|msearch|count)$/;

/** The other routes are a quarter of the code, which a cold search need not wait for. */
export function searchesFirst(searchRoutes: readonly Route[], loadAll: () => Promise<readonly Route[]>): RouteFinder {
  const ofSearches = new Router(searchRoutes);
  let ofAll: Promise<Router> | undefined;
  return (method, path) => {
    if ((method === 'GET' || method === 'POST') && PLAIN_SEARCH_PATH.test(path)) return ofSearches.find(method, path);
    ofAll ??= loadAll().then((routes) => new Router(routes));
    return ofAll.then((router) => router.find(method, path));
  };
}
