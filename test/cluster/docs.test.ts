import { onTestFinished, test } from "vitest";
import { pages, runPage } from "../docs/pages.js";
import { startCluster } from "../support/cluster.js";

test.each(pages().filter(({ blocks }) => blocks.some(({ needs }) => needs.includes("cluster"))))(
  "the examples in $name work with a real API server",
  async (page) => {
    const cluster = await startCluster();
    onTestFinished(cluster.stop);
    await runPage(page, cluster.env);
  },
  180_000,
);
