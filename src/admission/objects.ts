import { isObject, type Json, type JsonObject } from "../json/index.js";

const EMPTY: JsonObject = Object.freeze({});

export function metadataOf(object: Json | undefined): JsonObject {
  return isObject(object) && isObject(object.metadata) ? object.metadata : EMPTY;
}

export function labelsOf(object: Json | undefined): JsonObject {
  const { labels } = metadataOf(object);
  return isObject(labels) ? labels : EMPTY;
}

/** The string, or "" for anything else. */
export function textOf(value: Json | undefined): string {
  return typeof value === "string" ? value : "";
}

export function splitApiVersion(apiVersion: string): { group: string; version: string } {
  const slash = apiVersion.indexOf("/");
  return { group: apiVersion.slice(0, Math.max(0, slash)), version: apiVersion.slice(slash + 1) };
}

/** `name`, or `namespace/name`. */
export function idOf(namespace: string | undefined, name: string): string {
  return namespace ? `${namespace}/${name}` : name;
}

/** By code unit, so that the order does not depend on the locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
