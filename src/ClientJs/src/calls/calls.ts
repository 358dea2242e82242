import { fitsIn } from "../common/bytes.js";
import type { Deadlines } from "../common/deadlines.js";
import { guarded } from "../common/emitter.js";
import { ConnectionLostError, StatusError } from "../common/errors.js";
import type { Settings } from "../common/options.js";
import type { CallOptions, GatewayResponse } from "../common/types.js";
import type { Connection } from "../connection/connection.js";
import type { Credentials } from "../connection/credentials.js";
import { toResponse } from "../connection/messages.js";
import { sendByHttp } from "./http.js";
import { isRead, type PreparedRequest, socketBody, socketHead } from "./request.js";
import { askSocket, nextState } from "./socket.js";

/** Chooses the wire for each request, and sends it again where that is known to be safe. */
export function createCalls(
  settings: Settings,
  deadlines: Deadlines,
  credentials: Credentials,
  connection: Connection,
) {
  /** The latest call without a reply that is still on its way by HTTP. */
  let sending: Promise<unknown> | undefined;

  function linkFor({ form, content = "" }: PreparedRequest) {
    const link = connection.link();
    return link && !form && fitsIn(settings.maxSocketLength ?? link.limits.maxSocketLength, content) ? link : undefined;
  }

  /** Resolves to `undefined` where the request should go by HTTP instead. */
  async function trySocket(request: PreparedRequest, options: CallOptions, signal: AbortSignal) {
    const insists = options.use === "ws";
    signal.throwIfAborted();
    const link = insists ? connection.link() : options.use ? undefined : linkFor(request);
    if (!link) return;

    const sync = options.waitForSnapshots === false ? false : undefined;
    const message = { ...socketHead(request), sync, fetch: insists ? false : undefined };
    const reply = await askSocket(link, message, socketBody(request), signal);
    if (!reply && (insists || !isRead(request))) throw new ConnectionLostError("The connection was lost");
    if (reply && (insists || !(reply.fetch || reply.retry))) return toResponse(reply);
  }

  async function attempt(request: PreparedRequest, options: CallOptions, signal: AbortSignal) {
    // A socket that is signed in stays so while its token is being renewed.
    if (!credentials.token()) await credentials.settled();
    while (options.use === "ws" && !connection.link()) {
      signal.throwIfAborted();
      if (connection.state() === "closed") throw connection.refusal();
      await nextState(connection, signal);
    }
    let token = credentials.token();
    let response = await trySocket(request, options, signal);
    if (!response) {
      await credentials.settled();
      token = credentials.token();
      response = await sendByHttp(settings, request, token, signal);
    }
    return [response, token] as const;
  }

  return {
    async call(request: PreparedRequest, options: CallOptions): Promise<GatewayResponse> {
      const response = await deadlines.run(
        async (signal) => {
          const [first, token] = await attempt(request, options, signal);
          const renewed = first.status === 401 && (await credentials.replace(token));
          return renewed ? (await attempt(request, options, signal))[0] : first;
        },
        options.timeoutMs ?? settings.timeoutMs,
        options.signal,
      );
      guarded(() => settings.onResponse?.(response, { method: request.method, path: request.path }));
      if (response.status >= 300 && response.status !== 304) throw new StatusError(response);
      return response;
    },

    /** The server runs calls without a reply in order, so one that goes by HTTP holds back those after it. */
    send(request: PreparedRequest): Promise<void> {
      const bySocket = () => linkFor(request)?.send(socketHead(request), socketBody(request));
      if (!sending && bySocket()) return Promise.resolve();

      const before = sending;
      const sent = deadlines
        .run(async (signal) => {
          await before;
          await credentials.settled();
          signal.throwIfAborted();
          if (!bySocket()) await sendByHttp(settings, request, credentials.token(), signal);
        }, settings.timeoutMs)
        .finally(() => {
          if (sending === settled) sending = undefined;
        });
      // This also marks a failure as handled, for the many callers that do not await.
      const settled: Promise<void> = sent.catch(() => {});
      sending = settled;
      return sent;
    },
  };
}
