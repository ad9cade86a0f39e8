// Loaded into a server's process, so that the benchmark can ask what it has used.
process.on("message", (message) => {
  if (message === "usage") process.send({ cpu: process.cpuUsage(), rss: process.memoryUsage.rss() });
});
process.on("disconnect", () => process.exit());
