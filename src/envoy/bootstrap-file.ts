import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { createSecureContext } from 'node:tls';
import { z } from 'zod';
import { LoadError } from '../connector/problem.ts';
import { typed } from './parts.ts';

const fileName = z.object({ filename: z.string() });

/** A listener's TLS settings, as `serverTls` writes them. A cluster has no certificate, and so does not match. */
const listenerTls = z.looseObject({
  tls_certificates: z.tuple([z.object({ certificate_chain: fileName, private_key: fileName })]),
  validation_context: z.object({ trusted_ca: fileName }).optional(),
});

/**
 * Writes Envoy's configuration so that a renewed certificate takes hold by itself. Envoy watches a certificate only
 * when a file of its own describes it, so each listener's is moved to `FILE.secret-N.json`.
 */
export function writeBootstrap(file: string, bootstrap: object): void {
  let count = 0;
  const watched = (kind: string, secret: object, path: string): object => {
    const name = `secret-${++count}`;
    const own = resolve(`${file}.${name}.json`);
    const watched_directory = { path: folderToWatch(path), watch_modify: true };
    const resource = typed('transport_sockets.tls.v3.Secret', { name, [kind]: { ...secret, watched_directory } });
    writeFileSync(own, JSON.stringify({ resources: [resource] }));
    return { name, sds_config: { path_config_source: { path: own } } };
  };
  const moveSecrets = (key: string, value: unknown): unknown => {
    const context = key === 'common_tls_context' ? listenerTls.safeParse(value).data : undefined;
    if (!context) return value;
    const { tls_certificates, validation_context: clients, ...rest } = context;
    const [own] = tls_certificates;
    const pair = [own.certificate_chain.filename, own.private_key.filename] as const;
    check(pair, 'not a PEM certificate, or `tls.key` is not its key', ([cert, key]) =>
      createSecureContext({ cert, key }),
    );
    if (clients) check([clients.trusted_ca.filename], 'not a PEM certificate', ([ca = '']) => new X509Certificate(ca));
    return {
      ...rest,
      tls_certificate_sds_secret_configs: [watched('tls_certificate', own, own.certificate_chain.filename)],
      validation_context_sds_secret_config:
        clients && watched('validation_context', clients, clients.trusted_ca.filename),
    };
  };
  const node = { id: 'obpe', cluster: 'obpe' };
  writeFileSync(file, `${JSON.stringify({ node, ...bootstrap }, moveSecrets, 2)}\n`);
}

/** Envoy starts even if a watched file is unusable, and then refuses every client. Files that are not here yet pass. */
function check(files: readonly [string, ...string[]], message: string, load: (texts: string[]) => unknown): void {
  let texts: string[];
  try {
    texts = files.map((file) => readFileSync(file, 'utf8'));
  } catch {
    return;
  }
  try {
    load(texts);
  } catch {
    throw new LoadError([{ file: files[0], message }]);
  }
}

/** Kubernetes updates a volume by replacing the link `..data` at its root, which may be above the file's folder. */
function folderToWatch(file: string): string {
  for (let folder = dirname(file); folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, '..data'))) return folder;
  }
  return dirname(file);
}
