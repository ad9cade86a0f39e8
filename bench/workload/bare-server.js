// The least that a webhook on Node can do: parse the review and allow it. It has the same kind of certificate as ours.
import { createServer } from "node:https";

const [cert, key] = process.argv.slice(2);
const server = createServer({ cert, key, keepAliveTimeout: 120_000 }, (request, response) => {
  const chunks = [];
  request.on("data", (chunk) => chunks.push(chunk));
  request.on("end", () => {
    const review = JSON.parse(Buffer.concat(chunks).toString());
    const { apiVersion, kind } = review;
    const reply = JSON.stringify({ apiVersion, kind, response: { uid: review.request.uid, allowed: true } });
    response.writeHead(200, { "Content-Type": "application/json", "Content-Length": Buffer.byteLength(reply) });
    response.end(reply);
  });
});
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
