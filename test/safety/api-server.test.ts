// What the API server demands of a webhook's answers and of its clients.
import { describe, expect, onTestFinished, test } from "vitest";
import { qualifiedName } from "../../src/cel/internal.js";
import { core } from "../../src/cluster/resource.js";
import { StatusWriter } from "../../src/cluster/status.js";
import { Watches } from "../../src/cluster/watch.js";
import { admit, nativePolicy, pod, rule, setOf, template } from "../admission/support.js";
import { answering, recordingLog } from "./support.js";

const annotating = (key, valueExpression = "'a'") => ({ auditAnnotations: [{ key, valueExpression }] });
const saying = (text, rest = {}) =>
  admit(
    [
      template("t", {
        validations: [{ expression: "false", message: "plain", messageExpression: "object.metadata.annotations.a" }],
        ...rest,
      }),
    ],
    pod({ annotations: { a: text } }),
  );

describe("a webhook's answer", () => {
  test.each(["\0", "\t", "\r", "\x1b", "\x7f", "\x85", "\x9f"])(
    "has no %j in a warning, which would be dropped",
    (bad) => {
      expect(saying(`a${bad}b`, { validationActions: ["Warn"] }).warnings).toEqual(["ClusterTemplate t: a b"]);
    },
  );

  test("falls back to the plain message past 5 KiB, counted in bytes", () => {
    expect(saying("é".repeat(2560)).message).toContain("éé");
    expect(saying("é".repeat(2561)).message).toContain("plain");
  });

  test.each([
    ["a ClusterTemplate", [template("a.b", annotating("K_1.x"))]],
    ["a Template", [template("shop/a", annotating("k"))]],
    ["the longest names", [template(`shop/${"a.".repeat(126)}a`, annotating("k".repeat(63)))]],
    ["a policy", nativePolicy("a.example.com", annotating("k"))],
  ])("has an annotation key for %s that is valid after the webhook's name", (_what, resources) => {
    const keys = Object.keys(admit(resources).auditAnnotations);
    expect(keys.map((key) => qualifiedName(`cluster-0.celgraft.io/${key}`))).toEqual([[]]);
  });

  test("keeps a template's annotation apart from the list of failed validations", () => {
    const spec = { ...annotating("failure"), validations: [{ expression: "false" }], validationActions: ["Audit"] };
    const values = Object.values(admit([template("validation", spec)]).auditAnnotations);
    expect(values).toEqual(["a", expect.stringContaining("expressionIndex")]);
  });

  test("has at most 1 MiB of annotations", () => {
    const auditAnnotations = Array.from({ length: 200 }, (_, index) => ({
      key: `k${index}`,
      valueExpression: "object.metadata.annotations.a",
    }));
    const verdict = admit([template("t", { auditAnnotations })], pod({ annotations: { a: "a".repeat(10_240) } }));
    expect(Object.keys(verdict.auditAnnotations)).toHaveLength(102);
  });
});

test.each([{ apiVersions: [""] }, { apiVersions: [] }, { apiGroups: [] }, { operations: [] }, { scope: "" }])(
  "a rule with %j, which would spoil the whole webhook configuration, does not compile",
  (fields) => {
    const matchConstraints = { resourceRules: [rule(["pods"], fields)] };
    expect(setOf([template("shop/t", { matchConstraints, ...annotating("k") })]).templates).toEqual([]);
  },
);

describe("the client", () => {
  const busy = (seconds) => [429, "Too many requests", { "content-type": "text/plain", "retry-after": seconds }];

  test("comes back when Retry-After says", async () => {
    const { client, calls } = await answering((_call, index) => (index === 0 ? busy("1") : [200, { kind: "Pod" }]));
    expect(await client.call("POST", "/a", { body: { a: 1 } })).toEqual({ kind: "Pod" });
    expect(calls.map(({ body }) => body)).toEqual([{ a: 1 }, { a: 1 }]);
    expect(calls[1].at - calls[0].at).toBeGreaterThan(900);
  });

  test("gives up on a server that stays busy, and at its deadline", async () => {
    const { client, calls } = await answering(({ url }) => busy(url === "/soon" ? "0" : "30"));
    await expect(client.call("GET", "/soon")).rejects.toMatchObject({ status: 429, message: "Too many requests" });
    expect(calls).toHaveLength(4);
    await expect(client.call("GET", "/late", { signal: AbortSignal.timeout(100) })).rejects.toThrow("aborted");
  });

  test.each(["", "<html>", "null", "[]"])("knows a 404 whose body is %j", async (body) => {
    const { client } = await answering(() => [404, body]);
    expect(await client.find("/a")).toBeUndefined();
  });

  const event = (type, object) => [200, { type, object }];
  test.each([
    ["goes on from a bookmark", event("BOOKMARK", { metadata: { resourceVersion: "9" } }), "9"],
    ["goes on without a list after a 429", [429], "5"],
    ["goes on without a list after a 429 in the stream", event("ERROR", { code: 429 }), "5"],
    ["lists again after a 410", [410], null],
    ["lists again after a 410 in the stream", event("ERROR", { code: 410 }), null],
    ["lists again when its version is too new", event("ERROR", { code: 504 }), null],
  ])("has a watch that %s", async (_what, answer, version) => {
    const list = [200, { kind: "PodList", metadata: { resourceVersion: "5" }, items: null }];
    const { client, calls } = await answering((_call, index) => [list, answer][index]);
    const watch = new Watches(client, recordingLog().log).start({ resource: core("pods") });
    onTestFinished(() => watch.stop());
    await expect.poll(() => calls.length).toBe(3);
    expect(new URLSearchParams(calls[2].url.split("?")[1]).get("resourceVersion")).toBe(version);
    expect(watch.objects.size).toBe(0);
  });
});

test("a status names the version that it is for, and its Event has at most 1,024 bytes", async () => {
  const stored = template("t", annotating("k"));
  Object.assign(stored.metadata, { uid: "u", generation: 1, resourceVersion: "7" });
  const { client, calls } = await answering(() => [200]);
  const writer = new StatusWriter(client, { stored: () => stored, refusalFor: () => "€".repeat(1000) });
  await writer.write(setOf([stored]), undefined, () => []);
  expect(calls[0].body.metadata).toEqual({ resourceVersion: "7" });
  expect(calls[1].body.message).toBe("€".repeat(341));
});
