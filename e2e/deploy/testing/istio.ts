import { socketAddress } from '../../../src/envoy/clusters.ts';
import { typed } from '../../../src/envoy/parts.ts';
import { example } from './chart.ts';

/** A plain Envoy with the route and the patches of the Istio example. */
export function istioGateway(port: number, processorPort: number) {
  const [, service, { spec }] = example('mesh/istio.yaml');
  const patch = (target) => spec.configPatches.find(({ applyTo }) => applyTo === target).patch.value;
  const cluster = patch('CLUSTER');
  const processor = socketAddress({ host: '127.0.0.1', port: processorPort });
  cluster.load_assignment.endpoints[0].lb_endpoints[0].endpoint.address = processor;

  const route = { match: { prefix: '/' }, direct_response: service.spec.http[0].directResponse };
  const router = { name: 'router', typed_config: typed('filters.http.router.v3.Router', {}) };
  const manager = typed('filters.network.http_connection_manager.v3.HttpConnectionManager', {
    stat_prefix: 'gateway',
    route_config: { virtual_hosts: [{ name: 'all', domains: ['*'], routes: [route] }] },
    http_filters: [patch('HTTP_FILTER'), router],
  });
  const listener = {
    ...patch('LISTENER'),
    address: socketAddress({ host: '127.0.0.1', port }),
    filter_chains: [{ filters: [{ name: 'http', typed_config: manager }] }],
  };
  return { static_resources: { listeners: [listener], clusters: [cluster] } };
}
