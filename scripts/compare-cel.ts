// Compares generated expressions with cel-go in Kubernetes' environment.
// usage: npx tsx scripts/compare-cel.ts [COUNT] [SEED]
import { join } from "node:path";
import { printJson } from "../src/json/index.js";
import { compareWithCelref } from "../test/cel/generator/compare.js";
import { referencePrograms } from "../test/support/reference.js";

const [count = 100_000, seed = 1] = process.argv.slice(2).map(Number);
const { differences, ...tally } = compareWithCelref(join(referencePrograms("celref"), "celref"), seed, count);
for (const difference of differences.sort((a, b) => a.expression.length - b.expression.length)) {
  console.log(printJson(difference));
}
console.log(printJson({ ...tally, unexplained: differences.length }));
process.exitCode = differences.length > 0 ? 1 : 0;
