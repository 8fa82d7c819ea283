/// <reference lib="dom" />
/** Calls RPCs on a server's HTTP port, with proto3 JSON. */

export interface ServerOptions {
  /** By default, `http://127.0.0.1:8080`. */
  server?: string;
  token?: string;
  signal?: AbortSignal;
}

interface Failure {
  code: string;
  message: string;
}

/** The server sends something every 15 s, so a stream that is silent for longer has been cut. */
const MAX_SILENCE_MS = 35_000;

export class RpcError extends Error {
  /** Connect's name for it, such as `not_found`. */
  readonly code: string;

  constructor({ code, message }: Failure) {
    super(message);
    this.code = code;
  }
}

async function post(
  method: string,
  request: object,
  accept: string,
  { server = "http://127.0.0.1:8080", token, signal }: ServerOptions,
): Promise<Response> {
  const url = `${server.replace(/\/$/, "")}/blinktrack.v1.${method}`;
  const headers = new Headers({ "Content-Type": "application/json", Accept: accept });
  if (token) headers.set("Authorization", `Bearer ${token}`);
  const body = JSON.stringify(request);
  const response = await fetch(url, { method: "POST", headers, body, signal }).catch(() => {
    // A browser does not tell a page whether it was refused or nothing answered.
    const message = `${server} does not answer, or its http_origins lacks ${location.origin}`;
    throw new RpcError({ code: signal?.aborted ? "canceled" : "unavailable", message });
  });
  if (response.ok) return response;
  const other = { code: "unavailable", message: `${server} answers ${response.status}` };
  throw new RpcError((await response.json().catch(() => other)) as Failure);
}

/** Calls a method that has one response, such as `DeviceService/ListDevices`. */
export async function call<T = unknown>(
  method: string,
  request: object = {},
  options: ServerOptions = {},
): Promise<T> {
  return (await (await post(method, request, "application/json", options)).json()) as T;
}

/** Gives each response of a stream, such as `TrackingService/StreamPoses`. */
export async function* stream<T = unknown>(
  method: string,
  request: object = {},
  options: ServerOptions = {},
): AsyncGenerator<T> {
  const { body } = await post(method, request, "text/event-stream", options);
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  const close = (): void => void reader?.cancel().catch(() => {});
  try {
    for (let unread = ""; ; ) {
      const silence = setTimeout(close, MAX_SILENCE_MS);
      const part = await reader?.read().catch(() => undefined);
      clearTimeout(silence);
      if (part?.value === undefined) {
        const code = options.signal?.aborted ? "canceled" : "unavailable";
        throw new RpcError({ code, message: "the stream was cut off" });
      }
      const events = (unread + part.value).split("\n\n");
      unread = events.pop() ?? "";
      for (const event of events) {
        if (event.startsWith("data: ")) yield JSON.parse(event.slice("data: ".length)) as T;
        if (!event.startsWith("event: end")) continue;
        const { error } = JSON.parse(event.slice(event.indexOf("{"))) as { error?: Failure };
        if (error) throw new RpcError(error);
        return;
      }
    }
  } finally {
    close();
  }
}
