import express, { type Express, type Request, type Response } from "express";
import { IncomingMessage, ServerResponse, type ServerOptions } from "node:http";

/** A request that gets this status and message instead of a review. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function createApp(): Express {
  return express().disable("x-powered-by").disable("etag").set("env", "production");
}

/**
 * express swaps the prototype of each request and response for its own, which halves throughput. With these server
 * options they are born with it, and the swap does nothing.
 */
export function expressClasses(app: Express): ServerOptions {
  class AppRequest extends IncomingMessage {}
  class AppResponse<R extends IncomingMessage> extends ServerResponse<R> {}
  app.request = Object.setPrototypeOf(AppRequest.prototype, app.request) as Request;
  app.response = Object.setPrototypeOf(AppResponse.prototype, app.response) as Response;
  return { IncomingMessage: AppRequest, ServerResponse: AppResponse };
}

export function send(response: ServerResponse, status: number, type: string, body: string): void {
  response.writeHead(status, { "Content-Type": type, "Content-Length": Buffer.byteLength(body) }).end(body);
}

export function sendText(response: ServerResponse, status: number, text: string): void {
  response.setHeader("X-Content-Type-Options", "nosniff");
  const [type, body] = ["text/plain; charset=utf-8", `${text}\n`];
  const { req: request } = response;
  if (request.complete || response.shouldKeepAlive) return send(response, status, type, body);
  // Closing on a client that is still sending would reset the connection, and lose the answer.
  response.writeHead(status, { "Content-Type": type, "Content-Length": Buffer.byteLength(body) }).write(body);
  request.on("end", () => response.end()).resume();
}
