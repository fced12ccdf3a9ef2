import type { UpstreamConfig } from '../config/config.ts';
import { clusterName } from './names.ts';
import { duration } from './parts.ts';

/** The processor answers these itself. The route only has to exist, and to lead nowhere. */
const NOWHERE = { direct_response: { status: 404 } };

/** Routes in the order that `UpstreamConfig` describes: by host, then by longest prefix. */
export function routes(upstreams: readonly UpstreamConfig[]): object[] {
  const byHost = upstreams.flatMap((upstream) =>
    upstream.hosts
      .flatMap((host) => [{ exact: host }, { prefix: `${host}:` }])
      .map((pattern) => {
        const headers = [{ name: ':authority', string_match: { ...pattern, ignore_case: true } }];
        return { match: { prefix: '/', headers }, ...actionFor(upstream) };
      }),
  );
  const byPrefix = upstreams
    .flatMap((upstream) => (upstream.prefix === undefined ? [] : [{ upstream, prefix: upstream.prefix }]))
    .sort((a, b) => b.prefix.length - a.prefix.length)
    .map(({ upstream, prefix }) => ({ match: under(prefix), ...actionFor(upstream) }));
  return [{ match: under('/.obpe'), ...NOWHERE }, ...byHost, ...byPrefix, { match: under(''), ...NOWHERE }];
}

function under(prefix: string): object {
  return prefix === '' ? { prefix: '/' } : { path_separated_prefix: prefix };
}

function actionFor({ name, url, stdio, timeoutMs }: UpstreamConfig): object {
  if (stdio) return NOWHERE;
  return { route: { cluster: clusterName(name), host_rewrite_literal: url.host, timeout: duration(timeoutMs) } };
}
