import { once } from "node:events";
import type { Server, ServerResponse } from "node:http";
import { isIPv6, Server as NetServer, type AddressInfo, type Socket } from "node:net";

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

export async function listen(server: Server, host: string | undefined, port: number): Promise<Listener> {
  // Node's own list leaves out connections that have not finished their TLS handshake.
  const sockets = new Set<Socket>();
  const open = new Set<ServerResponse>();
  let shedding = false;
  let quiet: NodeJS.Timeout | undefined;

  function forget(this: ServerResponse): void {
    open.delete(this);
    quiet?.refresh();
  }

  function shed(): void {
    shedding = true;
    for (const response of open) response.shouldKeepAlive = false;
  }

  server.on("connection", (socket: Socket) => {
    sockets.add(socket.on("close", () => sockets.delete(socket)));
  });
  server.prependListener("request", (_request, response: ServerResponse) => {
    open.add(response.on("close", forget));
    if (shedding) response.shouldKeepAlive = false;
  });
  await once(server.listen(port, host), "listening");
  const bound = server.address() as AddressInfo;
  const shown = host ?? bound.address;

  return {
    address: `${isIPv6(shown) ? `[${shown}]` : shown}:${bound.port}`,
    shed,
    async drain(timeoutMs: number): Promise<void> {
      shed();
      const cut = (): void => sockets.forEach((socket) => socket.destroy());
      const deadline = setTimeout(cut, timeoutMs);
      quiet = setTimeout(() => open.size === 0 && cut(), QUIET_MS);
      // An HTTP server's own `close` would cut the idle connections at once.
      await new Promise((resolve) => NetServer.prototype.close.call(server, resolve));
      server.close();
      clearTimeout(deadline);
      clearTimeout(quiet);
    },
  };
}
