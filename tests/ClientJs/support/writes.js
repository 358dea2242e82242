/** The headers of each write that a client has sent: those on the socket, and then those by HTTP. */
export const attemptsOf = (client) =>
  [...client.sent, ...client.requests]
    .filter(({ method }) => /^(POST|PUT|PATCH|DELETE)$/.test(method))
    .map(({ headers = {} }) => headers);

/** The different keys among them. */
export const keysOf = (client) => [...new Set(attemptsOf(client).map((headers) => headers["idempotency-key"]))];

export const marksOf = (client) => attemptsOf(client).map((headers) => headers["idempotency-resend"]);
