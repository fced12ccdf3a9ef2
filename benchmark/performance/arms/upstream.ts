import { startUpstream } from '../upstream.ts';

await startUpstream(undefined, Number(process.argv[2]));
