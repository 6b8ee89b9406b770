import type { Cloud } from '../cloud/ports.ts';
import type { Environment } from '../core/environment.ts';
import type { HttpHandler } from '../rest/http.ts';
import { hasMappingTypes, reportedVersion } from '../rest/reported-version.ts';
import { createRestHandler } from '../rest/rest-handler.ts';
import type { Route } from '../rest/route.ts';
import { searchesFirst } from '../rest/route-finder.ts';
import { consoleRoutes, type LoadConsole } from '../rest/routes/console.ts';
import { searchRoutes } from '../rest/routes/search.ts';
import { withMappingTypes } from '../rest/typed-routes.ts';
import { createServices } from './create-services.ts';

export function createApi(cloud: Cloud, environment: Environment, loadConsole?: LoadConsole): HttpHandler {
  const inDialect = hasMappingTypes(reportedVersion(environment))
    ? withMappingTypes
    : (routes: readonly Route[]): readonly Route[] => routes;
  const routeFinder = searchesFirst(inDialect(searchRoutes), async () => {
    const { routeTable } = await import('../rest/route-table.ts');
    return [...inDialect(routeTable), ...(loadConsole ? consoleRoutes(loadConsole) : [])];
  });
  return createRestHandler(routeFinder, createServices(cloud, environment));
}
