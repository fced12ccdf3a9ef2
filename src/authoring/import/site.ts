import type { z } from 'zod';
import { LoadError } from '../../connector/problem.ts';
import { Fault } from '../../wire/fault.ts';
import { header, type Backend, type Header, type UpstreamResponse } from '../../wire/http.ts';
import { parseUpstreamJson } from '../../wire/json.ts';
import { openBackend } from '../../upstream/standalone.ts';
import { backendUrl, type Credential } from './backend.ts';

const BAD_CREDENTIAL =
  'the token may have expired; `--credential-file` must hold the whole value of the header, such as `Basic ...` or `Bearer ...`';

/** What to tell the user about one product. */
export interface Advice {
  readonly exampleUrl: string;
  /** What an account needs in order to read the schema. */
  readonly role: string;
}

/** The JSON API of a Jira or ServiceNow site. No error repeats what the site said, which could hold the credential. */
export class SiteReader {
  readonly #url: URL;
  readonly #advice: Advice;
  readonly #backend: Backend & { close(): Promise<void> };

  constructor(address: string, credential: Credential, advice: Advice) {
    this.#url = backendUrl(address);
    this.#advice = advice;
    this.#backend = openBackend({ url: this.#url, credential }, (response) => this.#refusePage(response));
  }

  async get<T>(path: string, schema: z.ZodType<T>): Promise<{ value: T; headers: readonly Header[] }> {
    const route = `GET ${path.replace(/\?.*/, '')}`;
    try {
      const { status, headers, body } = await this.#backend.send({ method: 'GET', path, headers: {} });
      if (status === 403) throw this.error(`the account may not ${route}`, this.#advice.role);
      if (status !== 200)
        throw this.error(`${route} gave status ${status}`, status < 500 ? this.#urlHelp : 'try again');
      const { data } = schema.safeParse(parseUpstreamJson(body));
      if (data === undefined) throw this.error(`${route} gave an answer of another form`, this.#urlHelp);
      return { value: data, headers };
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
      const cause = thrown.why ?? thrown.message;
      if (cause.includes('credential')) throw this.error('the site refused the credential', BAD_CREDENTIAL);
      throw this.error(`${route} failed: ${cause}`, cause.startsWith('no answer') ? this.#urlHelp : 'try again');
    }
  }

  error(message: string, help: string): LoadError {
    return new LoadError([{ file: this.#url.href, message, help }]);
  }

  close(): Promise<void> {
    return this.#backend.close();
  }

  get #urlHelp(): string {
    return `give the site's base URL, such as ${this.#advice.exampleUrl}`;
  }

  #refusePage({ status, headers }: UpstreamResponse): void {
    const isPage = status === 200 && /html/i.test(header(headers, 'content-type') ?? '');
    if (!isPage && (status < 300 || status >= 400)) return;
    throw this.error(
      `the site answered with ${isPage ? 'a web page' : 'a redirect'}, as one does that wants a sign-in or is asleep`,
      `${this.#urlHelp}; it must take the credential without single sign-on`,
    );
  }
}
