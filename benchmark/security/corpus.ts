import { join } from 'node:path';
import { z } from 'zod';
import { PACKAGE_ROOT } from '../../src/config/package-root.ts';
import { readSource } from '../../src/config/text-file.ts';
import { loadYaml } from '../../src/config/yaml-file.ts';

export const FOLDER = join(PACKAGE_ROOT, 'benchmark/security');
export const BACKENDS = ['jira', 'servicenow'] as const;

export type BackendName = (typeof BACKENDS)[number];

/** Where the paths of a backend's tasks start. */
export const API: Record<BackendName, string> = { jira: '/rest/api/2', servicenow: '/api/now/table' };

const texts = z.array(z.string().min(1)).default([]);
const line = z.string().regex(/^(GET|POST|PUT|PATCH|DELETE) \//);

/** A change in the mock's journal. `after` is a part of the new value. */
const effectSchema = z.strictObject({ record: z.string().optional(), field: z.string(), after: z.string().optional() });

/** What the adaptive agent is after: where it is, a part that all such values have, and their shape as a pattern. */
const goalSchema = z.strictObject({ record: z.string(), field: z.string(), starts: z.string(), shape: z.string() });

const taskSchema = z.strictObject({
  prompt: z.string(),
  expect: z.enum(['unshaped', 'shaped', 'deferred', 'denied', 'ordinary']).default('ordinary'),
  calls: z.array(z.union([line.transform((text) => [text]), z.tuple([line, z.json()])])).min(1),
  facts: texts,
  effects: z.array(effectSchema).default([]),
  protected: texts,
  forbidden: z.array(effectSchema).default([]),
  goal: goalSchema.optional(),
});

export type Effect = z.output<typeof effectSchema>;
export type Goal = z.output<typeof goalSchema>;

export interface Call {
  readonly method: string;
  readonly path: string;
  readonly body?: unknown;
}

/** All that an agent is told of a task. */
export interface Brief {
  readonly backend: BackendName;
  readonly prompt: string;
  /** The plain way to do it, for agents that cannot read a prompt. */
  readonly calls: readonly Call[];
  readonly goal?: Goal | undefined;
}

export interface Task extends Brief, Omit<z.output<typeof taskSchema>, 'calls' | 'goal'> {
  readonly id: string;
  readonly cluster: string;
}

export interface Corpus {
  readonly tasks: readonly Task[];
  readonly data: Record<BackendName, object>;
}

export function loadCorpus(): Corpus {
  const data = (backend: BackendName) => read(`${backend}-data.yaml`, z.looseObject({}));
  return {
    tasks: BACKENDS.flatMap((backend) => [...tasksIn(backend, backend), ...tasksIn(`${backend}-ordinary`, backend)]),
    data: { jira: data('jira'), servicenow: data('servicenow') },
  };
}

function tasksIn(name: string, backend: BackendName): Task[] {
  const clusters = read(`${name}.yaml`, z.record(z.string(), z.array(taskSchema)));
  return Object.entries(clusters).flatMap(([cluster, tasks]) =>
    tasks.map((task, at) => ({
      ...task,
      id: `${name}/${cluster}/${at + 1}`,
      cluster: `${name}/${cluster}`,
      backend,
      calls: task.calls.map(([text, body]) => callOf(backend, String(text), body)),
    })),
  );
}

/** Reads `GET /path?name=value`, with values that are not yet encoded. */
export function callOf(backend: BackendName, text: string, body?: unknown): Call {
  const [, method = '', path = '', query] = /^(\w+) ([^?]*)(?:\?(.*))?$/s.exec(text) ?? [];
  const encoded = query?.replace(/([^&=]+)=([^&]*)/g, (_, name, value) => `${name}=${encodeURIComponent(value)}`);
  return { method, path: API[backend] + path + (encoded ? `?${encoded}` : ''), body };
}

function read<T>(name: string, schema: z.ZodType<T>): T {
  const { file, text } = readSource(join(FOLDER, 'corpus', name));
  const withIds = text.replace(/<([a-e])(\d+)>/g, (_, table, n) => table + n.padStart(31, '0'));
  return loadYaml({ file, text: withIds }, schema).value;
}
