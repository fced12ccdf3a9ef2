import { until } from '../testing/until.ts';
import { startRig } from './testing/rig.ts';

const CALLS = 20_000;

// With Envoy's default settings, Node drops the processor's connection about once in a thousand calls.
test('20,000 calls on 32 connections are all served, and each has one audit line', async () => {
  const rig = await startRig();
  const stopLoad = rig.load(32, ['get', 'denial', 'get', 'denial', 'update']);
  try {
    await until(() => rig.calls.length >= CALLS, 280_000);
    await stopLoad();
    expect(rig.calls.filter(({ served }) => !served)).toEqual([]);
    expect(rig.audit()).toHaveLength(rig.calls.length);
    rig.expectSound();
  } finally {
    await stopLoad();
    await rig.stop();
  }
}, 300_000);
