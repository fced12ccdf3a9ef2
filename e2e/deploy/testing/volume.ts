import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** Writes or updates a ConfigMap's or Secret's folder as the kubelet does: by swapping the link `..data`. */
export function writeVolume(folder: string, files: Record<string, string>) {
  mkdirSync(folder, { recursive: true });
  const version = mkdtempSync(join(folder, '..version-'));
  chmodSync(version, 0o755);
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(version, path)), { recursive: true });
    writeFileSync(join(version, path), text);
  }
  symlinkSync(basename(version), join(folder, '..data_tmp'));
  renameSync(join(folder, '..data_tmp'), join(folder, '..data'));
  const wanted = new Set(Object.keys(files).map((path) => path.split('/')[0]));
  const present = readdirSync(folder).filter((name) => name !== '..data' && name !== basename(version));
  for (const name of wanted) if (!present.includes(name)) symlinkSync(join('..data', name), join(folder, name));
  for (const name of present) if (!wanted.has(name)) rmSync(join(folder, name), { recursive: true });
}
