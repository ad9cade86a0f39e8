import { once } from "node:events";
import type { IncomingMessage, RequestListener, Server, ServerResponse } from "node:http";
import { isIPv6, Server as NetServer, type AddressInfo, type Socket } from "node:net";

export interface ListenOptions {
  readonly host: string | undefined;
  readonly port: number;
  readonly maxConnections: number;
  /** A connection was closed to keep within the limits. */
  readonly onCut: () => void;
}

export interface Listener {
  /** `host:port`, as in a URL. */
  readonly address: string;
  /** From now on each answer ends its connection, so that clients move elsewhere with no request lost. */
  shed(): void;
  /** Takes no more connections, lets the requests that have begun finish within the time, then closes the rest. */
  drain(timeoutMs: number): Promise<void>;
}

/** A connection that looks idle may be in its handshake, or have a request on the way. */
const QUIET_MS = 500;
/** Requests sent without waiting for the last one's answer. The API server sends none. */
const MAX_PIPELINED = 16;

interface Connection {
  readonly socket: Socket;
  readonly ends: string;
  /** When it was opened or last began a request, as a count of such events. */
  used: number;
  /** To its last request. */
  response: ServerResponse | undefined;
  pipelined: number;
}

/** What a TLS socket has in common with the TCP socket under it. */
function endsOf({ localAddress, remoteAddress, remotePort }: Socket): string {
  return `${localAddress} ${remoteAddress} ${remotePort}`;
}

function awaitsAnswer({ response }: Connection): boolean {
  return response !== undefined && response.req.complete && !response.writableEnded;
}

/** Node's own list leaves out connections that have not finished their TLS handshake. */
class Connections {
  readonly all = new Map<string, Connection>();
  events = 0;
  private readonly known = new WeakMap<Socket, Connection>();

  constructor(private readonly options: ListenOptions) {}

  /** Turning away the newcomer would let idle and slow clients lock out the API server, so the stalest one goes. */
  add(socket: Socket): void {
    const ends = endsOf(socket);
    this.all.get(ends)?.socket.destroy();
    let stalest: Connection = { socket, ends, used: ++this.events, response: undefined, pipelined: 0 };
    this.all.set(ends, stalest);
    socket.on("close", () => this.all.get(ends)?.socket === socket && this.all.delete(ends));
    if (this.all.size <= this.options.maxConnections) return;
    for (const each of this.all.values()) if (each.used < stalest.used && !awaitsAnswer(each)) stalest = each;
    this.cut(stalest);
  }

  /** Whether the request is to be answered. */
  begin({ socket }: IncomingMessage, response: ServerResponse): boolean {
    let connection = this.known.get(socket);
    if (connection === undefined) {
      connection = this.all.get(endsOf(socket));
      if (connection === undefined) return false;
      this.known.set(socket, connection);
    }
    if (connection.socket.destroyed) return false;
    connection.pipelined = connection.response?.writableEnded === false ? connection.pipelined + 1 : 0;
    connection.response = response;
    connection.used = ++this.events;
    if (connection.pipelined <= MAX_PIPELINED) return true;
    this.cut(connection);
    return false;
  }

  private cut({ socket, ends }: Connection): void {
    this.all.delete(ends);
    socket.destroy();
    this.options.onCut();
  }
}

export async function listen(server: Server, handle: RequestListener, options: ListenOptions): Promise<Listener> {
  const connections = new Connections(options);
  let shedding = false;

  function shed(): void {
    shedding = true;
    for (const { response } of connections.all.values()) if (response) response.shouldKeepAlive = false;
  }

  server.on("connection", (socket: Socket) => connections.add(socket));
  server.on("request", (request: IncomingMessage, response: ServerResponse) => {
    if (shedding) response.shouldKeepAlive = false;
    if (connections.begin(request, response)) handle(request, response);
  });
  await once(server.listen(options.port, options.host), "listening");
  const bound = server.address() as AddressInfo;
  const shown = options.host ?? bound.address;

  return {
    address: `${isIPv6(shown) ? `[${shown}]` : shown}:${bound.port}`,
    shed,
    async drain(timeoutMs: number): Promise<void> {
      shed();
      const cut = (): void => connections.all.forEach(({ socket }) => socket.destroy());
      const deadline = setTimeout(cut, timeoutMs);
      let seen = connections.events;
      const quiet = setInterval(() => {
        const busy = [...connections.all.values()].some(({ response }) => response?.writableFinished === false);
        if (!busy && seen === connections.events) cut();
        seen = connections.events;
      }, QUIET_MS);
      // An HTTP server's own `close` would cut the idle connections at once.
      await new Promise((resolve) => NetServer.prototype.close.call(server, resolve));
      server.close();
      clearTimeout(deadline);
      clearInterval(quiet);
    },
  };
}
