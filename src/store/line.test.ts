import { Line, MAX_WAITING } from './line.ts';

function blocked() {
  const line = new Line(1);
  let release;
  void line.run(() => new Promise((resolve) => (release = resolve)));
  return { line, release };
}

afterEach(() => jest.restoreAllMocks());

test('a full line refuses at once, and serves those in it in order', async () => {
  const { line, release } = blocked();
  let served = 0;
  const waiting = Array.from({ length: MAX_WAITING }, () => line.run(async () => served++));
  await expect(line.run(async () => served++)).rejects.toThrow('cannot keep up');
  release();
  expect(await Promise.all(waiting)).toEqual([...waiting.keys()]);
});

test('work that waited too long is not begun', async () => {
  const { line, release } = blocked();
  const work = jest.fn(async () => 'done');
  const stale = line.run(work);
  jest.spyOn(performance, 'now').mockReturnValue(performance.now() + 15_001);
  release();
  await expect(stale).rejects.toThrow('cannot keep up');
  expect(work).not.toHaveBeenCalled();
  expect(await line.run(work)).toBe('done');
});
