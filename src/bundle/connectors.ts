import { readdirSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { PACKAGE_ROOT } from '../config/package-root.ts';
import type { Source } from '../config/text-file.ts';
import { conform, parseYaml, type YamlFile } from '../config/yaml-file.ts';
import { buildConnector } from '../connector/build.ts';
import type { Axes } from '../connector/label.ts';
import type { Connector } from '../connector/model.ts';
import { LoadError, suggest, type KeyPath, type Position, type Problem, type Report } from '../connector/problem.ts';
import { connectorSchema, type ConnectorFile } from '../connector/schema.ts';
import { DIALECTS, type Dialect } from './dialects.ts';
import { extend, isMapping } from './extend.ts';
import { checkFeatures, withFeatureResources } from './features.ts';
import type { Files } from './files.ts';
import { inherit } from './inherit.ts';

const SHIPPED = join(PACKAGE_ROOT, 'connectors');
const MAX_CHAIN = 8;
const MAX_PARSED = 16;

/** Connectors seldom change, and to parse and build them would be most of a reload. */
const parsed = new Map<string, { text: string; yaml: YamlFile }>();

/** The last connector of each upstream. No two upstreams share one, since rules are kept by its resources. */
const built = new Map<string, { chain: readonly YamlFile[]; axes: string; loaded: Loaded }>();

interface Loaded {
  readonly connector: Connector;
  readonly dialect: Dialect;
  readonly written: ConnectorFile;
}

export function shippedConnectors(): string[] {
  return readdirSync(SHIPPED).flatMap((name) => /^(.*)\.yaml$/.exec(name)?.[1] ?? []);
}

/** Loads a connector by its shipped name or absolute path. `from` is where it was named, and `upstream` for which. */
export function loadConnector(name: string, from: Position, axes: Axes, files: Files, upstream?: string): Loaded {
  const chain = chainOf(name, from, files, 0);
  if (upstream === undefined) return build(chain, from, axes);
  const [known, levels] = [built.get(upstream), JSON.stringify([...axes])];
  const isSame = known?.chain.length === chain.length && known.chain.every((one, index) => one === chain[index]);
  if (isSame && known.axes === levels) return known.loaded;
  const loaded = build(chain, from, axes);
  if (built.size >= MAX_PARSED) built.clear();
  built.set(upstream, { chain, axes: levels, loaded });
  return loaded;
}

function build(chain: readonly YamlFile[], from: Position, axes: Axes): Loaded {
  const problems: Problem[] = [];
  const report: Report = (at, message, help) => {
    const author = chain.findLast(({ value }) => has(value, at)) ?? chain.at(-1);
    problems.push({ ...(author?.locate(at) ?? from), message, help });
  };

  const merged = chain.map(({ value }) => value).reduce((base, own) => inherit(base, own));
  const file = conform(withFeatureResources(extend(merged, { extends: null }), report), connectorSchema, report);
  const definition = file && Object.hasOwn(DIALECTS, file.dialect) ? DIALECTS[file.dialect] : undefined;
  if (file && !definition) {
    report(['dialect'], `unknown dialect \`${file.dialect}\``, suggest(file.dialect, Object.keys(DIALECTS)));
  }
  if (!file || !definition) throw new LoadError(problems);

  for (const { fields } of Object.values(file.resources)) {
    for (const [key, given] of Object.entries(fields)) fields[key] = definition.field?.(given) ?? given;
  }
  checkFeatures(file, report);
  const connector = buildConnector(file, axes, report);
  const dialect = definition.load(connector, file, report, () => problems.length === 0);
  if (!dialect || problems.length > 0) throw new LoadError(problems);
  return { connector, dialect, written: file };
}

/** A connector's file and those that it extends, the base first. */
function chainOf(name: string, from: Position, files: Files, depth: number): YamlFile[] {
  const fail = (at: Position, message: string, help?: string): never => {
    throw new LoadError([{ ...at, message, help }]);
  };
  if (depth === MAX_CHAIN) fail(from, `\`extends\` goes in a circle, or through more than ${MAX_CHAIN} files`);
  if (!isAbsolute(name) && !shippedConnectors().includes(name)) {
    fail(from, `no shipped connector is named \`${name}\``, suggest(name, shippedConnectors()));
  }
  const path = isAbsolute(name) ? name : join(SHIPPED, `${name}.yaml`);
  const yaml = parseOnce(files.read(path));
  if (!isMapping(yaml.value) || yaml.value['version'] !== 1)
    return fail(yaml.locate(['version']), '`version` must be 1');
  const base = yaml.value['extends'];
  if (base === undefined) return [yaml];
  const at = yaml.locate(['extends']);
  if (typeof base !== 'string') return fail(at, '`extends` must be a shipped name or a path');
  return [...chainOf(/[./\\]/.test(base) ? resolve(dirname(path), base) : base, at, files, depth + 1), yaml];
}

function parseOnce(source: Source): YamlFile {
  const known = parsed.get(source.file);
  if (known?.text === source.text) return known.yaml;
  if (parsed.size >= MAX_PARSED) parsed.clear();
  const yaml = parseYaml(source);
  parsed.set(source.file, { text: source.text, yaml });
  return yaml;
}

function has(value: unknown, [key, ...rest]: KeyPath): boolean {
  if (key === undefined) return true;
  return typeof value === 'object' && value !== null && Object.hasOwn(value, key) && has(Reflect.get(value, key), rest);
}
