import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import type { DescMessage, DescMethod, MessageInitShape, MessageShape } from "@bufbuild/protobuf";

import {
  type TunnelResponse,
  TunnelRequestSchema,
  TunnelResponseSchema,
} from "../gen/blinktrack/v1/tunnel_pb";

export const UNAVAILABLE = 14;
export const UNAUTHENTICATED = 16;

export class RpcError extends Error {
  /** The code is gRPC's. */
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

export type Method<I, O> = DescMethod & { input: I; output: O };

/** Carries every call of this tab over one WebSocket, which it opens again when it is needed. */
export class Tunnel {
  token = "";
  #socket?: Promise<WebSocket>;
  #lastCall = 0;
  readonly #calls = new Map<number, (response: TunnelResponse | Error) => void>();

  /**
   * Resolves when the call ends or the signal cancels it. The server sends the next response only
   * once `onResponse` has finished, so a tab that is busy or hidden builds up no backlog.
   */
  async stream<I extends DescMessage, O extends DescMessage>(
    method: Method<I, O>,
    request: MessageInitShape<I>,
    onResponse: (response: MessageShape<O>) => unknown,
    signal?: AbortSignal,
  ): Promise<void> {
    const socket = await (this.#socket ??= this.#connect());
    if (signal?.aborted) return;
    const { input, output }: { input: I; output: O } = method;
    const call = ++this.#lastCall;
    const send = (step: MessageInitShape<typeof TunnelRequestSchema>["step"]): void => {
      if (socket.readyState === WebSocket.OPEN)
        socket.send(toBinary(TunnelRequestSchema, create(TunnelRequestSchema, { call, step })));
    };
    const over = new AbortController();
    await new Promise<void>((resolve, reject) => {
      const take = async (response: TunnelResponse | Error): Promise<void> => {
        if (response instanceof Error) throw response;
        const { message, end } = response;
        if (message) await onResponse(fromBinary(output, message));
        if (end?.code) throw new RpcError(end.code, end.text);
        if (end) resolve();
        else send({ case: "more", value: true });
      };
      this.#calls.set(call, (response) => void take(response).catch(reject));
      signal?.addEventListener("abort", () => resolve(), { signal: over.signal });
      const authorization = this.token && `Bearer ${this.token}`;
      const name = `${method.parent.typeName}.${method.name}`;
      send({
        case: "open",
        value: { method: name, authorization, request: toBinary(input, create(input, request)) },
      });
    }).finally(() => {
      over.abort();
      this.#calls.delete(call);
      send({ case: "cancel", value: true });
    });
  }

  async call<I extends DescMessage, O extends DescMessage>(
    method: Method<I, O>,
    request: MessageInitShape<I>,
  ): Promise<MessageShape<O>> {
    let answer = create<O>(method.output);
    await this.stream(method, request, (response) => (answer = response));
    return answer;
  }

  /** Gives up on a connection that has gone quiet. */
  drop(): void {
    void this.#socket?.then(
      (socket) => socket.dispatchEvent(new Event("error")),
      () => undefined,
    );
  }

  #connect(): Promise<WebSocket> {
    const url = new URL("tunnel", location.href);
    url.protocol = url.protocol.replace("http", "ws");
    const socket = new WebSocket(url);
    socket.binaryType = "arraybuffer";
    socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
      const response = fromBinary(TunnelResponseSchema, new Uint8Array(data));
      this.#calls.get(response.call)?.(response);
    };
    return new Promise((resolve, reject) => {
      socket.onopen = () => resolve(socket);
      socket.onclose = socket.onerror = () => {
        socket.onclose = socket.onerror = socket.onmessage = null;
        socket.close();
        this.#socket = undefined;
        const error = new RpcError(UNAVAILABLE, "the server cannot be reached.");
        for (const take of this.#calls.values()) take(error);
        reject(error);
      };
    });
  }
}
