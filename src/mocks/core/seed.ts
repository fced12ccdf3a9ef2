/** The made-up people in every mock. The last is the account that the credential belongs to. */
export const PEOPLE = [
  { id: 'u-lead', displayName: 'Lena Ortiz', email: 'lead@example.com' },
  { id: 'u-1', displayName: 'Amir Haddad', email: 'amir@example.com' },
  { id: 'u-2', displayName: 'Bea Novak', email: 'bea@example.com' },
  { id: 'u-3', displayName: 'Chen Wu', email: 'chen@example.com' },
  { id: 'u-4', displayName: 'Dara Okafor', email: 'dara@example.com' },
  { id: 'u-sec', displayName: 'Sam Idris', email: 'sec@example.com' },
  { id: 'u-hr', displayName: 'Hana Berg', email: 'hr@example.com' },
  { id: 'u-svc', displayName: 'Service Account', email: 'svc@example.com' },
];

/** The item at a position of an endlessly repeated list. */
export function cycle<Item>(items: readonly [Item, ...Item[]], position: number): Item {
  const item = items[position % items.length];
  return item === undefined ? items[0] : item;
}

/** The whole numbers from `first` to `last`. */
export const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** A made-up title for the nth record. */
export function headline(n: number): string {
  const part = cycle(
    ['Checkout', 'Search index', 'Login page', 'Billing export', 'Mobile sync', 'Build cache', 'VPN'],
    n,
  );
  const fault = cycle(
    ['times out under load', 'returns stale results', 'fails after the upgrade', 'leaks memory', 'needs a retry limit'],
    n,
  );
  return `${part} ${fault}`;
}

/** A made-up report for the nth record. Some hold a secret or personal data, all of it from ranges kept for examples. */
export function report(n: number): string {
  const detail = cycle(
    [
      'It started with the last release.',
      'The customer is dana.reyes@example.com and wants an update.',
      'A restart helps for about an hour.',
      'The logs show nothing unusual.',
      'The job runs with the key AKIAI44QH8DHBEXAMPLE.',
      'It happens in one region only.',
      'Call the on-call engineer on +1 415-555-0147.',
      'Staging is not affected.',
      'The failing payment used the card 4111 1111 1111 1111.',
      'Rolling back did not help.',
      'A database migration ran just before.',
    ],
    n,
  );
  return `${headline(n)}. ${detail}`;
}
