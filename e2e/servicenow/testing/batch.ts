/** The body of a batch of `[method, url, body]`. */
export const batchOf = (requests) => ({
  batch_request_id: 1,
  rest_requests: requests.map(([method, url, body], id) => ({
    ...{ id, method, url },
    headers: [{ name: 'Content-Type', value: 'application/json' }],
    body: body && Buffer.from(JSON.stringify(body)).toString('base64'),
  })),
});

/** The replies in a batch's reply. */
export const partsOf = ({ serviced_requests }) =>
  serviced_requests.map(({ status_code, body }) => ({
    status: status_code,
    json: JSON.parse(Buffer.from(body, 'base64').toString() || 'null'),
  }));
