import { fileURLToPath } from 'node:url';

/** The folder that holds `proto/`, `connectors/` and `policies/`, whether the code runs from `src/` or `dist/`. */
export const PACKAGE_ROOT: string = fileURLToPath(new URL('../..', import.meta.url));
