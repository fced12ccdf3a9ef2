import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { parse, stringify } from 'yaml';
import { containersOf, filesOf, podOf } from './chart.ts';
import { writeVolume } from './volume.ts';

/** Runs a script as an agent whose Envoy is on this port, and returns the JSON that it prints. */
export async function localAgent(port: number, script: string) {
  const env = { OBPE_URL: `http://127.0.0.1:${port}` };
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], { env });
  return JSON.parse(stdout);
}

/** Lays out under `root` the files that a release's processor sees, and returns the path of its obpe.yaml. */
export function layOut(objects, root: string, edit = (config) => config) {
  const isProcessor = ({ name }) => name === 'obpe-processor';
  const workload = objects.find((object) => object.kind === 'Deployment' && containersOf(object).some(isProcessor));
  for (const { name, mountPath } of containersOf(workload).find(isProcessor).volumeMounts) {
    const files = {
      ...filesOf(
        podOf(workload).spec.volumes.find((volume) => volume.name === name),
        objects,
      ),
    };
    if ('obpe.yaml' in files) {
      const moved = files['obpe.yaml'].replace(/(?<=[ :])\/(etc|run|var|secrets)\//g, `${root}$&`);
      files['obpe.yaml'] = stringify(edit(parse(moved)));
    }
    writeVolume(join(root, mountPath), files);
  }
  return join(root, 'etc/obpe/config/obpe.yaml');
}
