import { parseRoute, router, routeSchema } from './route.ts';

const route = router([
  parseRoute('GET|PUT /things/{id}', 'one'),
  parseRoute('GET /things/search', 'search'),
  parseRoute('GET /', 'root'),
]);

test('a route gives its parameters', () => {
  expect(route('PUT', ['things', 'a b'])).toEqual({ operation: 'one', parameters: new Map([['id', 'a b']]) });
  expect(route('GET', []).operation).toBe('root');
});

test('the route with fewer parameters wins, wherever it is written', () => {
  expect(route('GET', ['things', 'search']).operation).toBe('search');
});

test.each([
  ['DELETE', ['things', '1']],
  ['GET', ['Things', '1']],
  ['GET', ['things']],
  ['GET', ['things', '1', 'more']],
])('%s %j has no route', (method, segments) => expect(route(method, segments)).toBeUndefined());

test.each(['/things', 'get /things', 'GET things', 'TRACE /things', 'GET /a b'])('`%s` is not a route', (text) => {
  expect(routeSchema.safeParse(text).success).toBe(false);
});
