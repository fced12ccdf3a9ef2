import { z } from 'zod';
import type { KubernetesApi } from '../upstream/kubernetes-api.ts';
import { certificatesIn } from './pem.ts';

const KINDS = ['mutatingwebhookconfigurations', 'validatingwebhookconfigurations'];
/** Each start of a replica adds one. A replica whose authority is pushed out adds it again. */
const MAX_AUTHORITIES = 16;

const configurationSchema = z.object({
  metadata: z.object({ resourceVersion: z.string() }),
  webhooks: z.array(z.object({ clientConfig: z.object({ caBundle: z.string().default('') }) })),
});

/**
 * Makes the API server trust an authority, beside those of the other replicas, in both webhook configurations of this
 * name. The chart renders no `caBundle`, so applying it again leaves them there.
 */
export async function publishAuthority(api: KubernetesApi, name: string, authority: string): Promise<void> {
  for (const kind of KINDS) {
    const path = `/apis/admissionregistration.k8s.io/v1/${kind}/${name}`;
    const { metadata, webhooks } = configurationSchema.parse(await api('GET', path));
    const changes = webhooks.flatMap(({ clientConfig }, index) => {
      const bundle = withAuthority(Buffer.from(clientConfig.caBundle, 'base64').toString(), authority);
      if (bundle === undefined) return [];
      const value = Buffer.from(bundle).toString('base64');
      return [{ op: 'add', path: `/webhooks/${index}/clientConfig/caBundle`, value }];
    });
    if (changes.length === 0) continue;
    const unchanged = { op: 'test', path: '/metadata/resourceVersion', value: metadata.resourceVersion };
    await api('PATCH', `${path}?fieldManager=obpe-injector`, [unchanged, ...changes]);
  }
}

/** The bundle with the authority added, or nothing if it is there. */
function withAuthority(bundle: string, authority: string): string | undefined {
  const [own] = certificatesIn(authority).map(String);
  const others = certificatesIn(bundle).map(String);
  return others.some((other) => other === own) ? undefined : [own, ...others].slice(0, MAX_AUTHORITIES).join('');
}
