// A load generator that costs less than any server: requests are ready-made bytes, and replies are barely read.
import { once } from "node:events";
import { connect } from "node:tls";

/** Opens keep-alive connections to a loopback port. Each has one request under way at a time, as the API server's do. */
export async function openLoad({ port, ca, path, bodies, connections }) {
  const head = `POST ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\nContent-Length: `;
  const requests = bodies.map((body) => Buffer.from(`${head}${Buffer.byteLength(body)}\r\n\r\n${body}`));
  const sockets = Array.from({ length: connections }, () => connect({ host: "127.0.0.1", port, ca }).setNoDelay());
  await Promise.all(sockets.map((socket) => once(socket, "secureConnect")));

  return {
    /** Sends `count` requests, the bodies in turn, and gives each reply's body to `check` with its body's index. */
    async send(count, check) {
      let sent = 0;
      const next = () => (sent < count ? sent++ % requests.length : undefined);
      await Promise.all(sockets.map((socket) => drive(socket, requests, next, check)));
    },
    close: () => sockets.forEach((socket) => socket.destroy()),
  };
}

function drive(socket, requests, next, check) {
  let deadline;
  return new Promise((resolve, reject) => {
    let received, index;
    const broken = () => reject(new Error("the server closed a connection or stopped answering"));
    const send = () => {
      received = undefined;
      index = next();
      if (index === undefined) resolve();
      else socket.write(requests[index]);
    };
    socket
      .on("close", broken)
      .on("error", reject)
      .on("data", (chunk) => {
        received = received ? Buffer.concat([received, chunk]) : chunk;
        const end = received.indexOf("\r\n\r\n");
        if (end < 0) return;
        const head = received.toString("latin1", 0, end);
        if (!head.startsWith("HTTP/1.1 200")) return reject(new Error(`the server answered ${received}`));
        if (received.length < end + 4 + Number(/content-length: (\d+)/i.exec(head)[1])) return;
        if (!check(received.subarray(end + 4), index)) return reject(new Error(`a wrong reply: ${received}`));
        send();
      });
    deadline = setTimeout(broken, 60_000);
    send();
  }).finally(() => {
    clearTimeout(deadline);
    for (const event of ["data", "close", "error"]) socket.removeAllListeners(event);
  });
}
