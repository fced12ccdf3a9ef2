/** Prints the path of Envoy, after fetching it if need be. */
import { findEnvoy } from '../../../src/envoy/binary.ts';

findEnvoy(console.error).then(console.log);
