import { X509Certificate } from 'node:crypto';

/** The certificates in a text. Anything else in it, such as a key or a damaged certificate, is left out. */
export function certificatesIn(text: string): X509Certificate[] {
  return (text.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? []).flatMap((block) => {
    try {
      return [new X509Certificate(block)];
    } catch {
      return [];
    }
  });
}
