import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { attempt } from '../bundle/files.ts';
import type { ListenerTls } from '../config/config.ts';
import { readSource } from '../config/text-file.ts';
import { systemRoots } from '../envoy/clusters.ts';
import { issueCertificate } from './certificates.ts';
import { certificatesIn } from './pem.ts';

/** Longer than any pod lives. Each pod makes its own, and only that pod trusts it. */
const LIFETIME_MS = 3650 * 86_400_000;

export interface InterceptPaths {
  /** Where the certificate and its key go. The agent does not mount it. */
  readonly privateFolder: string;
  /** The file of authorities that the agent's clients are pointed at. */
  readonly bundle: string;
  /** Holds files of other authorities that the agent trusts. */
  readonly rootsFolder: string;
}

/**
 * Writes the certificate under which Envoy answers for the backends, and the agent's bundle of authorities. Most
 * clients take that bundle in place of their own, so it holds the public authorities too.
 */
export async function prepareIntercept(names: readonly string[], paths: InterceptPaths): Promise<ListenerTls> {
  const { authority, cert, key } = await issueCertificate(names, LIFETIME_MS);
  const tls = { cert: join(paths.privateFolder, 'intercept.crt'), key: join(paths.privateFolder, 'intercept.key') };
  writeFileSync(tls.cert, cert);
  writeFileSync(tls.key, key, { mode: 0o640 });

  const own = existsSync(paths.rootsFolder) ? readdirSync(paths.rootsFolder) : [];
  const files = [systemRoots(), ...own.map((name) => join(paths.rootsFolder, name))];
  const texts = [authority, ...rootCertificates, ...files.map((file) => attempt([], () => readSource(file).text))];
  writeFileSync(paths.bundle, [...new Set(certificatesIn(texts.join('\n')).map(String))].join(''));
  return tls;
}
