import { tokenReviewer } from './token-review.ts';

const ACCEPTED = { authenticated: true, audiences: ['obpe'], user: { username: 'bot' } };
let api, review;
const outcome = (token) => review(token).catch((fault) => fault.code);

beforeEach(() => {
  jest.useFakeTimers();
  api = jest.fn(async () => ({ status: ACCEPTED }));
  review = tokenReviewer('obpe', api);
});
afterEach(() => jest.useRealTimers());

test('calls at once share one review, which is repeated after five seconds', async () => {
  expect(await Promise.all([outcome('t'), outcome('t')])).toEqual(['bot', 'bot']);
  expect(api.mock.calls.map(([, , body]) => body.spec)).toEqual([{ token: 't', audiences: ['obpe'] }]);
  api.mockResolvedValue({ status: { user: {}, error: 'the pod is gone' } });
  expect(await outcome('t')).toBe('bot');
  jest.advanceTimersByTime(5000);
  expect(await outcome('t')).toBe('denied');
});

test.each([
  ['is not authenticated', { ...ACCEPTED, authenticated: false }],
  ['is for another audience', { ...ACCEPTED, audiences: ['https://kubernetes.default.svc'] }],
  ['has no audience', { ...ACCEPTED, audiences: undefined }],
  ['has no user', { ...ACCEPTED, user: {} }],
])('a token that %s is denied', async (_, status) => {
  api.mockResolvedValue({ status });
  expect(await outcome('t')).toBe('denied');
});

test('no old answer is used while the API server is down, and the failure is not remembered', async () => {
  await outcome('t');
  jest.advanceTimersByTime(5000);
  api.mockRejectedValueOnce(new Error('down')).mockResolvedValueOnce('no review');
  expect([await outcome('t'), await outcome('t'), await outcome('t')]).toEqual(['unavailable', 'unavailable', 'bot']);
});

test('the answers that are kept, and the reviews in progress, are bounded', async () => {
  for (let token = 0; token <= 4096; token++) await outcome(String(token));
  await outcome('0');
  expect(api).toHaveBeenCalledTimes(4098);
  const outcomes = await Promise.all(Array.from({ length: 129 }, (_, index) => outcome(`new-${index}`)));
  expect(outcomes.slice(-2)).toEqual(['bot', 'unavailable']);
});
