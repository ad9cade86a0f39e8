// An operator compiles its template once, and expands it for each resource that it reconciles.
// Run it with: npx tsx examples/operator/render.ts
import { compileTemplate, type Json } from "celgraft";

const backupJob = compileTemplate(
  {
    apiVersion: "batch/v1",
    kind: "CronJob",
    metadata: { name: "${data.metadata.name}-backup", namespace: "${data.metadata.namespace}" },
    spec: {
      schedule: "${ref.schedules[data.spec.backup]}",
      // Left out where the resource has no time zone.
      timeZone: "${data.spec.?timeZone}",
      jobTemplate: {
        spec: {
          template: { spec: { restartPolicy: "Never", containers: "${data.spec.databases.fragment('dump')}" } },
        },
      },
    },
  },
  {
    syntax: "interpolated",
    ref: { schedules: { hourly: "0 * * * *", nightly: "0 3 * * *" } },
    fragments: { dump: { name: "dump-${args[0]}", image: "registry.example/dump:2", args: ["${args[0]}"] } },
  },
);

function reconcile(resource: Json): void {
  // A real operator would apply the result with its Kubernetes client.
  console.log(JSON.stringify(backupJob.expand(resource), null, 2));
}

reconcile({
  metadata: { name: "orders", namespace: "shop" },
  spec: { backup: "nightly", databases: ["carts", "invoices"] },
});
