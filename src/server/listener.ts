import { once } from "node:events";
import type { Server, ServerResponse } from "node:http";
import { isIPv6, type AddressInfo, type Socket } from "node:net";

export interface Listener {
  /** `host:port`, as in a URL. */
  readonly address: string;
  /** Takes no more connections, lets the requests that have begun finish within the time, then closes the rest. */
  drain(timeoutMs: number): Promise<void>;
}

export async function listen(server: Server, host: string, port: number): Promise<Listener> {
  // Node's own list leaves out connections that have not finished their TLS handshake.
  const sockets = new Set<Socket>();
  const open = new Set<ServerResponse>();
  let onIdle: (() => void) | undefined;

  function forget(this: ServerResponse): void {
    open.delete(this);
    if (open.size === 0) onIdle?.();
  }

  server.on("connection", (socket: Socket) => {
    sockets.add(socket.on("close", () => sockets.delete(socket)));
  });
  server.prependListener("request", (_request, response: ServerResponse) => {
    open.add(response.on("close", forget));
    if (!server.listening) response.shouldKeepAlive = false;
  });
  await once(server.listen(port, host), "listening");

  return {
    address: `${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    async drain(timeoutMs: number): Promise<void> {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const response of open) response.shouldKeepAlive = false;
      onIdle = (): void => sockets.forEach((socket) => socket.destroy());
      const deadline = setTimeout(onIdle, open.size === 0 ? 0 : timeoutMs);
      await closed;
      clearTimeout(deadline);
    },
  };
}
