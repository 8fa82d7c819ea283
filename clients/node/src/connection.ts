import { setTimeout as sleep } from "node:timers/promises";

import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import type { DescMessage, DescMethod, MessageInitShape, MessageShape } from "@bufbuild/protobuf";
import * as grpc from "@grpc/grpc-js";

const FIRST_RETRY_MS = 100;
const MAX_RETRY_MS = 2000;
const CALL_TIMEOUT_MS = 40_000; // A change of settings may wait for an action on the same device.
const TRANSIENT = ["UNAVAILABLE", "CANCELLED", "INTERNAL", "UNKNOWN"];

export interface ClientOptions {
  /** By default BLINKTRACK_TOKEN. */
  token?: string;
  /** Any of the three PEM texts also turns it on. */
  tls?: boolean;
  ca?: Buffer | string;
  certificate?: Buffer | string;
  key?: Buffer | string;
  /** Whether streams of samples outlive their connection. By default they do. */
  reconnect?: boolean;
  /** Called once for each outage. By default, a line goes to standard error. */
  onLoss?: (error: BlinktrackError) => void;
}

/** The server refused, or could not be reached. */
export class BlinktrackError extends Error {
  override readonly name = "BlinktrackError";

  /** The code is gRPC's, such as "NOT_FOUND". */
  constructor(
    readonly code: keyof typeof grpc.status,
    message: string,
  ) {
    super(message);
  }
}

type Method<I, O> = DescMethod & { input: I; output: O };

function credentialsFor({ tls, ca, key, certificate }: ClientOptions): grpc.ChannelCredentials {
  if (!tls && !ca && !certificate) return grpc.credentials.createInsecure();
  const bytes = (pem?: Buffer | string): Buffer | null => (pem ? Buffer.from(pem) : null);
  return grpc.credentials.createSsl(bytes(ca), bytes(key), bytes(certificate));
}

/** Any RPC, such as `call(TrackingService.method.recenter, {})`. */
export class Connection {
  readonly #grpc: grpc.Client;
  readonly #options: ClientOptions;
  readonly #metadata = new grpc.Metadata();
  readonly #calls = new Set<grpc.ClientReadableStream<unknown>>();
  readonly #closing = new AbortController();

  constructor(
    readonly address: string = process.env.BLINKTRACK_SERVER ?? "127.0.0.1:50051",
    options: ClientOptions = {},
  ) {
    this.#options = options;
    const token = (options.token ?? process.env.BLINKTRACK_TOKEN)?.trim();
    if (token) this.#metadata.set("authorization", `Bearer ${token}`);
    this.#grpc = new grpc.Client(address, credentialsFor(options), {
      "grpc.enable_http_proxy": 0, // A tracking server is in the same room.
      "grpc.max_receive_message_length": 200 << 20, // The largest picture.
      "grpc.initial_reconnect_backoff_ms": FIRST_RETRY_MS,
      "grpc.max_reconnect_backoff_ms": MAX_RETRY_MS,
      "grpc.keepalive_time_ms": 5000,
      "grpc.keepalive_timeout_ms": 5000,
    });
  }

  get closed(): boolean {
    return this.#closing.signal.aborted;
  }

  /** Ends every stream. */
  close(): void {
    this.#closing.abort();
    for (const call of this.#calls) call.cancel();
    this.#grpc.close();
  }

  async call<I extends DescMessage, O extends DescMessage>(
    method: Method<I, O>,
    request: MessageInitShape<I>,
  ): Promise<MessageShape<O>> {
    const deadline = Date.now() + CALL_TIMEOUT_MS;
    for await (const response of this.stream(method, request, { deadline })) return response;
    throw new BlinktrackError("INTERNAL", `${method.name} gave no response.`);
  }

  /** Leaving the loop cancels the call, and so does the signal. */
  async *stream<I extends DescMessage, O extends DescMessage>(
    method: Method<I, O>,
    request: MessageInitShape<I>,
    { signal, deadline }: { signal?: AbortSignal; deadline?: number } = {},
  ): AsyncGenerator<MessageShape<O>> {
    if (this.closed || signal?.aborted) throw new BlinktrackError("CANCELLED", "it is closed.");
    const { input, output }: { input: I; output: O } = method;
    const call = this.#grpc.makeServerStreamRequest(
      `/${method.parent.typeName}/${method.name}`,
      (bytes: Uint8Array) => Buffer.from(bytes),
      (bytes) => fromBinary(output, bytes),
      toBinary(input, create(input, request)),
      this.#metadata,
      { deadline },
    );
    const cancel = (): void => call.cancel();
    call.on("error", () => undefined); // The one that follows a cancellation has no other reader.
    signal?.addEventListener("abort", cancel);
    this.#calls.add(call);
    try {
      yield* call as AsyncIterable<MessageShape<O>>;
    } catch (failure) {
      const { code, details } = failure as Partial<grpc.ServiceError>;
      if (code === undefined) throw failure;
      throw new BlinktrackError(grpc.status[code] as keyof typeof grpc.status, details ?? "");
    } finally {
      this.#calls.delete(call);
      signal?.removeEventListener("abort", cancel);
      cancel();
    }
  }

  /** Waits before another attempt, or throws the error if none can help. */
  protected async backOff(error: unknown, earlierFailures: number): Promise<void> {
    const { reconnect = true, onLoss } = this.#options;
    if (!(reconnect && error instanceof BlinktrackError && TRANSIENT.includes(error.code)))
      throw error;
    if (earlierFailures === 0 && onLoss) onLoss(error);
    if (earlierFailures === 0 && !onLoss)
      console.warn(`blinktrack: no connection to ${this.address}, trying again: ${error.message}`);
    const wait = Math.min(MAX_RETRY_MS, FIRST_RETRY_MS * 2 ** earlierFailures);
    await sleep(wait, undefined, { signal: this.#closing.signal }).catch(() => undefined);
  }
}
