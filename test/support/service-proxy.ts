import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";

/**
 * What kube-proxy does for a Service: new connections take turns among the endpoints, and are refused while there is
 * none. Open connections stay with their endpoint, also after it has left the list.
 */
export function serviceProxy(host: string, port: number) {
  let endpoints: number[] = [];
  let turn = 0;
  const sockets = new Set<Socket>();

  const server = createServer({ noDelay: true }, (client) => {
    const backend = connect({ host: "127.0.0.1", port: endpoints[turn++ % endpoints.length]!, noDelay: true });
    for (const [from, to] of [
      [client, backend],
      [backend, client],
    ] as const) {
      sockets.add(from);
      from.on("error", () => to.destroy()).on("close", () => sockets.delete(from));
      from.pipe(to);
    }
  });

  return {
    /** Sets the loopback ports that take new connections. */
    async route(ports: number[]) {
      endpoints = ports;
      if (ports.length === 0) server.close();
      else if (!server.listening) await once(server.listen(port, host), "listening");
    },
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
