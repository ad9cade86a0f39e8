import express, { type Express, type Request, type Response } from "express";
import { IncomingMessage, ServerResponse, type ServerOptions } from "node:http";

/** Two objects of 3 MiB, which is the API server's own limit, and the envelope. */
export const MAX_BODY_BYTES = 7 * 1024 * 1024;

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
  send(response, status, "text/plain; charset=utf-8", `${text}\n`);
}

function tooLarge(): HttpError {
  return new HttpError(413, `the body is larger than the limit of ${MAX_BODY_BYTES} bytes`);
}

/** The text of a JSON body. The rest of a refused body is read and dropped, so that the client sees the answer. */
export function readBody(request: IncomingMessage): Promise<string> {
  return new Promise((resolve, reject) => {
    const { "content-type": type = "", "content-length": length, "content-encoding": encoding } = request.headers;
    if (!/^application\/json\s*(;|$)/i.test(type)) {
      throw new HttpError(415, `the Content-Type must be application/json, not ${JSON.stringify(type)}`);
    }
    if (encoding !== undefined && encoding !== "identity") {
      throw new HttpError(415, `the Content-Encoding ${JSON.stringify(encoding)} is not supported`);
    }
    if (Number(length) > MAX_BODY_BYTES) throw tooLarge();

    const chunks: Buffer[] = [];
    let size = 0;
    const finish = (): void => resolve((chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks)).toString());
    const take = (chunk: Buffer): void => {
      chunks.push(chunk);
      size += chunk.length;
      if (size <= MAX_BODY_BYTES) return;
      request.off("data", take).off("end", finish);
      chunks.length = 0;
      reject(tooLarge());
    };
    request.on("data", take).on("end", finish);
    request.on("error", () => reject(new HttpError(400, "the connection closed before the end of the body")));
  });
}
