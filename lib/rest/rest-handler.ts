import { asEbbError, errorResponse, illegalArgument, isServerFault } from '../core/errors.ts';
import { AuditTrail } from '../security/audit-trail.ts';
import type { Meter } from '../usage/meter.ts';
import { requirePermission } from './authorize.ts';
import type { HttpHandler, HttpRequest, HttpResponse } from './http.ts';
import { QueryParams } from './query-params.ts';
import { readBody } from './read-body.ts';
import { MAX_COST_PARAM, takesCostLimit, withRequestsCostLimit, withUsageHeaders } from './request-cost.ts';
import type { RestResponse, Route } from './route.ts';
import type { RouteFinder } from './route-finder.ts';
import type { RouteMatch } from './router.ts';
import type { Services } from './services.ts';
import { writeResponse } from './write-response.ts';

const COMMON_PARAMS = new Set(['pretty', 'human', 'error_trace', 'filter_path']);
const BODY_PARAMS = new Set(['source', 'source_content_type']);
/** Clients send these with the value that turns a feature off, or names the only choice. Any other value is refused. */
const ONLY_VALUES = new Map([
  ['format', 'json'],
  ['include_source_on_error', 'true'],
  ['include_type_name', 'false'],
  ['lang', 'painless'],
  ['phase_took', 'false'],
  ['require_data_stream', 'false'],
  ['search_pipeline', '_none'],
  ['type', '_doc'],
  ['wait_for_completion', 'true'],
]);
const LOGIN_CHALLENGE = { 'www-authenticate': 'Basic realm="Ebb Search", charset="UTF-8"' };

/** What a request gathers on its way, for its answer and for the records. */
type Exchange = {
  readonly warnings: Set<string>;
  readonly trail: AuditTrail;
  readonly meter: Meter;
  showsUsage: boolean;
};

/** The whole API as one function from a request to a response. It never throws. */
export function createRestHandler(routeFinder: RouteFinder, services: Services): HttpHandler {
  const { security, ledger } = services;

  /** A stranger must not learn which routes exist, so the error waits for the login. */
  async function findRoute({ method, path }: HttpRequest): Promise<RouteMatch | Error> {
    try {
      return await routeFinder(method, path);
    } catch (thrown) {
      return asEbbError(thrown);
    }
  }

  async function dispatch(head: HttpRequest, exchange: Exchange): Promise<RestResponse> {
    const { warnings, trail, meter } = exchange;
    const [catalog, match] = await Promise.all([security.readCatalog(), findRoute(head)]);
    const warn = (message: string): void => void warnings.add(message);
    const scope = { state: catalog, now: services.cloud.clock.now(), warn, trail };
    const isPublic = !(match instanceof Error) && match.route.permission === 'public';
    const session = isPublic ? security.publicSession(scope) : await security.logIn(head, scope);
    meter.account.user = session.principal?.name ?? null;
    exchange.showsUsage = !session.caller.isRestricted;
    if (match instanceof Error) throw match;

    const { route, placeholders } = match;
    requirePermission(session.caller, route.permission, placeholders);
    refuseUnknownParams(head, route);
    const http = head.receiveBody ? { ...head, body: await head.receiveBody() } : head;
    const request = {
      method: route.methods.find((method) => method === http.method) ?? 'HEAD',
      catalog,
      session,
      caller: session.caller,
      now: scope.now,
      warn,
      path: new QueryParams(placeholders),
      params: new QueryParams(http.query),
      body: await readBody(http, route),
      http,
    };
    if (!takesCostLimit(route)) return route.handle(request, services);
    return withRequestsCostLimit(request, () => route.handle(request, services));
  }

  async function answer(http: HttpRequest, exchange: Exchange): Promise<HttpResponse> {
    const { warnings, trail } = exchange;
    try {
      return await writeResponse(http, await dispatch(http, exchange), warnings);
    } catch (thrown) {
      const error = asEbbError(thrown);
      if (isServerFault(error)) services.environment.reportFault(error);
      trail.noteFailure(error);
      // A page with a login form of its own sends this header: a challenge would open the browser's dialog over it.
      const headers = error.status === 401 && !http.headers.has('x-requested-with') ? LOGIN_CHALLENGE : undefined;
      return writeResponse(http, { status: error.status, headers, json: errorResponse(error) }, warnings);
    } finally {
      // Before the answer goes out, because Lambda freezes a function once it has answered.
      await security.record(trail.events);
    }
  }

  return (http) =>
    ledger.meter('request', async (meter) => {
      const trail = new AuditTrail({ method: http.method, path: http.path, address: http.remoteAddress ?? undefined });
      const exchange = { warnings: new Set<string>(), trail, meter, showsUsage: false };
      meter.usage.requests = 1;
      const response = await answer(http, exchange);
      meter.usage.response_bytes = response.body.length;
      return exchange.showsUsage ? withUsageHeaders(response, meter) : response;
    });
}

function refuseUnknownParams({ path, query }: HttpRequest, route: Route): void {
  for (const [name, value] of query) {
    const isKnown =
      COMMON_PARAMS.has(name) || route.params?.includes(name) || (route.takesBody && BODY_PARAMS.has(name));
    if (isKnown || ONLY_VALUES.get(name) === value) continue;
    if (name === MAX_COST_PARAM && takesCostLimit(route)) continue;
    throw illegalArgument(`request [${path}] contains unrecognized parameter: [${name}]`);
  }
}
