import { fitsIn } from "../common/bytes.js";
import type { Deadlines, Extend } from "../common/deadlines.js";
import { guarded } from "../common/emitter.js";
import { ConnectionLostError, StatusError } from "../common/errors.js";
import type { Settings } from "../common/settings.js";
import type { CallOptions, GatewayResponse } from "../common/types.js";
import type { Connection } from "../connection/connection.js";
import type { Credentials } from "../connection/credentials.js";
import { toResponse } from "../connection/messages.js";
import { sendByHttp } from "./http.js";
import { isRead, type PreparedRequest, socketBody, socketHead } from "./request.js";
import { explainFailure, sendUntilSettled } from "./resend.js";
import { askSocket, needsSocket, nextState } from "./socket.js";

export type Calls = ReturnType<typeof createCalls>;

/** Chooses the wire for each request, and sends it again where that is known to be safe. */
export function createCalls(
  settings: Settings,
  deadlines: Deadlines,
  credentials: Credentials,
  connection: Connection,
) {
  /** The latest call without a reply that is still on its way by HTTP. */
  let sending: Promise<unknown> | undefined;

  const suitsSocket = ({ httpBody, payload = "" }: PreparedRequest) =>
    !httpBody && fitsIn(settings.maxSocketLength ?? connection.limits.maxSocketLength, payload);

  /** Resolves to the response, and the token that the request carried. */
  async function attempt(
    request: PreparedRequest,
    options: CallOptions,
    signal: AbortSignal,
    extend: Extend,
  ): Promise<[GatewayResponse, string | undefined]> {
    const { use, onProgress } = options;
    const insists = use === "ws";
    const bySocket = use ? insists : suitsSocket(request);
    const waits = insists || (bySocket && onProgress);

    // A socket that is signed in stays so while its token is being renewed.
    if (!credentials.currentToken()) await credentials.settled();
    while (waits && !connection.readyLink()) await nextState(connection, signal);
    signal.throwIfAborted();

    const link = connection.readyLink();
    let token = credentials.currentToken();
    if (bySocket && link) {
      const sync = options.waitForSnapshots === false ? false : undefined;
      const head = { ...socketHead(request), sync, fetch: waits ? false : undefined };
      const mark = link.mark();
      const reply = await askSocket(link, head, socketBody(request), signal, (message) => {
        extend();
        if (message.type === "item") request.onItem?.(message, link);
        else guarded(() => onProgress?.(message.body));
      });
      if (!reply && (insists || !isRead(request))) {
        request.onLost?.(mark);
        throw new ConnectionLostError("The connection was lost");
      }
      if (reply && (insists || !(reply.fetch || reply.retry))) return [toResponse(reply), token];
    }

    await credentials.settled();
    token = credentials.currentToken();
    const response = await sendByHttp(settings, request, token, signal);
    return needsSocket(response) && !use && !request.httpBody
      ? attempt(request, { ...options, use: "ws" }, signal, extend)
      : [response, token];
  }

  return {
    async ask(request: PreparedRequest, options: CallOptions): Promise<GatewayResponse> {
      try {
        const response = await deadlines.run((signal, extend) => {
          const send = async (signal: AbortSignal) => {
            const [first, token] = await attempt(request, options, signal, extend);
            const renewed = first.status === 401 && (await credentials.replaceToken(token));
            return renewed ? (await attempt(request, options, signal, extend))[0] : first;
          };
          return sendUntilSettled(settings, deadlines, request, send, signal);
        }, options);
        guarded(() => settings.onResponse?.(response, { method: request.method, path: request.path }));
        if (response.status >= 300 && response.status !== 304) throw new StatusError(response);
        return response;
      } catch (error) {
        throw explainFailure(request, error as StatusError);
      }
    },

    /** The server runs calls without a reply in order, so one that goes by HTTP holds back those after it. */
    send(request: PreparedRequest): Promise<void> {
      const bySocket = () => connection.readyLink()?.send(socketHead(request), socketBody(request));
      if (!sending && suitsSocket(request) && bySocket()) return Promise.resolve();

      const before = sending;
      const sent = deadlines
        .run(async (signal) => {
          await before;
          await credentials.settled();
          signal.throwIfAborted();
          if (suitsSocket(request) && bySocket()) return;

          const response = await sendByHttp(settings, request, credentials.currentToken(), signal);
          if (!needsSocket(response)) return;
          while (!connection.readyLink()) await nextState(connection, signal);
          signal.throwIfAborted();
          if (request.httpBody || !bySocket()) throw new StatusError(response);
        })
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
