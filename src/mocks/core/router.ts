import type { Reply } from './call.ts';

/** Handlers by `METHOD segment/:parameter/...`. Each gets the decoded parameters in order; the first match wins. */
export type Routes<Context> = Record<string, (context: Context, ...parameters: string[]) => Reply>;

/** Compiles routes into a function that answers a path, or names the status for a path or method that it lacks. */
export function router<Context>(
  routes: Routes<Context>,
): (context: Context, method: string, path: string) => Reply | 404 | 405 {
  const table = Object.entries(routes).map(([route, handler]) => {
    const [method, template = ''] = route.split(' ');
    return { method, handler, pattern: new RegExp(`^${template.replace(/:\w+/g, '([^/]+)')}/?$`) };
  });
  return (context, method, path) => {
    const route = table.find((entry) => entry.method === method && entry.pattern.test(path));
    if (!route) return table.some((entry) => entry.pattern.test(path)) ? 405 : 404;
    return route.handler(context, ...(route.pattern.exec(path) ?? []).slice(1).map(decode));
  };
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}
