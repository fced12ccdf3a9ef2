import { execFileSync } from 'node:child_process';

/** A new self-signed certificate for these names, and its key, as PEM. */
export function selfSigned(...names: string[]) {
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -keyout -'.split(' ');
  const subject = [
    '-subj',
    `/CN=${crypto.randomUUID()}`,
    '-addext',
    `subjectAltName=${names.map((name) => `DNS:${name}`)}`,
  ];
  const text = execFileSync('openssl', [...request, ...subject], { encoding: 'utf8', stdio: 'pipe' });
  const [key, cert] = text.split(/(?=-----BEGIN)/);
  return { cert, key };
}
