/** Makes sure of Helm and Envoy, and prints Envoy's path. */
import { findEnvoy } from '../../../src/envoy/binary.ts';
import { findHelm } from './tools.ts';

findHelm();
findEnvoy(console.error).then(console.log);
