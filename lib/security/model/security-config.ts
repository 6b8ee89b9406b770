import type { CatalogState } from '../../catalog/catalog.ts';
import { illegalArgument } from '../../core/errors.ts';
import type { Json, JsonObject } from '../../core/json.ts';
import { getOrAdd } from '../../core/maps.ts';
import { Options } from '../../core/options.ts';
import { authenticatorConfigs, type LoginMethods, parseLoginMethods, withSecrets } from './login-methods.ts';
import { type ResourceType, SecurityRecords } from './resource-type.ts';

export const CONFIG_NAME = 'config';
const REDACTED = '******';

export type FailureLimit = {
  readonly per: 'ip' | 'username' | 'ip_and_username';
  readonly tries: number;
  readonly windowMilliseconds: number;
  readonly blockMilliseconds: number;
};

type SecurityConfig = {
  readonly skipsForbiddenIndices: boolean;
  readonly unrestrictedRoleWins: boolean;
  readonly filteredAliasMode: 'warn' | 'nowarn' | 'disallow';
  readonly allowsAnonymous: boolean;
  readonly logins: LoginMethods;
  readonly failureLimits: readonly FailureLimit[];
};

const TEN_MINUTES = 600_000;
const DEFAULT_FAILURE_LIMITS: FailureLimit[] = [
  { per: 'ip_and_username', tries: 10, windowMilliseconds: TEN_MINUTES, blockMilliseconds: TEN_MINUTES },
  { per: 'ip', tries: 100, windowMilliseconds: TEN_MINUTES, blockMilliseconds: TEN_MINUTES },
];

export const DEFAULT_DYNAMIC_CONFIG: JsonObject = {
  do_not_fail_on_forbidden: false,
  dfm_empty_overrides_all: false,
  filtered_alias_mode: 'warn',
  dls_mode: 'adaptive',
};

/** Its one resource is `config`, stored as it was given. */
export const SECURITY_CONFIG: ResourceType<{ readonly dynamic: JsonObject }> = {
  label: 'config',
  records: new SecurityRecords('securityconfig'),
  async parse(options, { name, existing }) {
    if (name !== CONFIG_NAME) throw illegalArgument(`the security configuration is named [${CONFIG_NAME}]`);
    const given = options.object('dynamic') ?? options.missing('dynamic');
    const dynamic = withSecrets({ ...DEFAULT_DYNAMIC_CONFIG, ...given }, (key, domain) =>
      key === REDACTED ? signingKeyOf(existing?.dynamic, domain) : key,
    );
    const { tokens } = parseConfig(dynamic).logins;
    if (tokens.length > 0) await (await import('../login/token-keys.ts')).checkTokenKeys(tokens);
    return { dynamic };
  },
  redact: (config) => ({ ...config, dynamic: withSecrets(config.dynamic, () => REDACTED) }),
  onDelete() {
    throw illegalArgument('the security configuration cannot be deleted');
  },
};

const parsedConfigs = new WeakMap<JsonObject, SecurityConfig>();

export function securityConfigOf(state: CatalogState): SecurityConfig {
  const dynamic = SECURITY_CONFIG.records.all(state).get(CONFIG_NAME)?.dynamic ?? DEFAULT_DYNAMIC_CONFIG;
  return getOrAdd(parsedConfigs, dynamic, () => parseConfig(dynamic));
}

function signingKeyOf(dynamic: JsonObject | undefined, domain: string): Json {
  const key = authenticatorConfigs(dynamic ?? {}).get(domain)?.signing_key;
  if (key) return key;
  throw illegalArgument(`[${domain}] has no stored [signing_key] for [${REDACTED}] to stand for`);
}

function parseConfig(dynamic: JsonObject): SecurityConfig {
  const options = new Options(dynamic, 'dynamic');
  // One way of evaluating filters serves every mode, lookups included.
  options.choice('dls_mode', ['adaptive', 'adaptive-level', 'lucene-level', 'filter-level']);
  options.acceptWithoutEffect('kibana', 'license', 'do_not_fail_on_forbidden_empty', 'multi_rolespan_enabled');
  options.acceptWithoutEffect('disable_intertransport_auth', 'respect_request_indices_options');
  options.choice('hosts_resolver_mode', ['ip-only']);
  refuseIfOn(options, 'disable_rest_auth');
  refuseIfOn(options.section('on_behalf_of'), 'enabled');
  for (const domain of sectionsOf(options, 'authz'))
    refuseIfOn(domain, 'http_enabled', domain.boolean('enabled') ?? true);
  const http = options.section('http');
  refuseIfOn(http?.section('xff'), 'enabled');
  const limits = sectionsOf(options, 'auth_failure_listeners').map(parseFailureLimit);
  const config = {
    skipsForbiddenIndices: options.boolean('do_not_fail_on_forbidden') ?? false,
    unrestrictedRoleWins: options.boolean('dfm_empty_overrides_all') ?? false,
    filteredAliasMode: options.choice('filtered_alias_mode', ['warn', 'nowarn', 'disallow']) ?? 'warn',
    allowsAnonymous: http?.boolean('anonymous_auth_enabled') ?? false,
    logins: parseLoginMethods(sectionsOf(options, 'authc')),
    failureLimits: limits.length > 0 ? limits : DEFAULT_FAILURE_LIMITS,
  };
  http?.done();
  options.done();
  return config;
}

function sectionsOf(options: Options, key: string): Options[] {
  return Object.entries(options.object(key) ?? {}).map(([name, section]) => new Options(section, name));
}

function refuseIfOn(options: Options | undefined, key: string, isOnByDefault = false): void {
  if (options && (options.boolean(key) ?? isOnByDefault)) {
    throw illegalArgument(`[${options.name}] is not supported with [${key}] on`);
  }
}

function parseFailureLimit(listener: Options): FailureLimit {
  const positive = (key: string, fallback: number): number => {
    const value = listener.integer(key) ?? fallback;
    if (value < 1) throw illegalArgument(`[${listener.name}] field [${key}] must be at least 1`);
    return value;
  };
  const limit = {
    per: listener.choice('type', ['ip', 'username', 'ip_and_username']) ?? listener.missing('type'),
    tries: positive('allowed_tries', 10),
    windowMilliseconds: positive('time_window_seconds', 3600) * 1000,
    blockMilliseconds: positive('block_expiry_seconds', 600) * 1000,
  };
  listener.acceptWithoutEffect('authentication_backend', 'max_blocked_clients', 'max_tracked_clients');
  listener.done();
  return limit;
}
