import { once } from "node:events";
import type { ClientRequest, IncomingMessage } from "node:http";
import { request, type RequestOptions } from "node:https";

/** Begins a JSON POST, unless the options say otherwise. */
export function begin(url: string, options: RequestOptions) {
  const headers = { "content-type": "application/json", ...options.headers };
  return request(url, { method: "POST", agent: false, ...options, headers });
}

export async function replyTo(pending: ClientRequest) {
  const [response] = (await once(pending, "response")) as [IncomingMessage];
  const text = Buffer.concat(await response.toArray()).toString();
  return { status: response.statusCode!, headers: response.headers, text };
}

export function send(url: string, body: string | undefined, options: RequestOptions) {
  return replyTo(begin(url, options).end(body));
}
