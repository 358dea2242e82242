import type { BuiltRequest } from "../swagger/system.js";

/**
 * The gateway's own page may show a document that somebody else wrote, which must not decide where the credentials go.
 * An application's page calls any server, as Swagger UI does.
 */
export function checkOrigin(request: BuiltRequest) {
  const { origin } = new URL(request.url, location.href);
  if (origin === location.origin || !document.querySelector("meta[name=twinwire-same-origin]")) return;
  throw new Error(
    `Nothing was sent to ${origin}: this page calls only ${location.origin}. A page from UseGatewaySwaggerUI calls any server.`,
  );
}
