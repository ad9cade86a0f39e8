import { Command, InvalidArgumentError, Option } from "commander";
import manifest from "../../package.json" with { type: "json" };
import type { ApplyOptions } from "./apply.js";
import type { CheckOptions } from "./check.js";
import type { EvalOptions } from "./eval.js";
import type { ExpandOptions } from "./expand.js";
import type { ServeOptions } from "./serve.js";
import type { TestOptions } from "./test/index.js";

/** Every command's arguments and help. A command's code is loaded only when it runs, so that each starts fast. */
export function createProgram(): Command {
  const program = new Command("celgraft")
    .description("JSON and YAML templates with embedded CEL, and a Kubernetes admission webhook that applies them.")
    .version(manifest.version)
    .exitOverride()
    .showHelpAfterError("(add --help for usage)")
    .addHelpText("after", "\nExit status: 0 done, 1 denied or failed, 2 wrong usage or unreadable input.");

  program
    .command("expand")
    .description("expand a template with data")
    .argument("<template>", "a JSON or YAML file; - is standard input")
    .option("-d, --data <file>", "the value of `data` (default: {})")
    .option("--ref <file>", "the value of `ref`: a map of name to data")
    .option("--fragments <file>", "a map of name to template")
    .addOption(choice("--missing-keys <mode>", "what a missing key does", ["drop", "error"]))
    .addOption(choice("--syntax <syntax>", "how strings are read", ["expression", "interpolated"]))
    .addOption(choice("-o, --output <format>", "the output format", ["json", "yaml"]))
    .addHelpText("after", example("expand template.yaml -d data.json -o yaml"))
    .action(async (file: string, options: ExpandOptions) => (await import("./expand.js")).expand(file, options));

  program
    .command("eval")
    .description("evaluate one CEL expression and print it as JSON")
    .argument("<expression>", "put -- before one that starts with a dash")
    .option("--vars <file>", "a map of variable name to value; - is standard input")
    .option("--ast", "print the cel.expr.ParsedExpr instead; with --vars, the CheckedExpr")
    .addHelpText("after", example("eval '[1, 2, 3].map(n, n * n)'"))
    .action(async (source: string, options: EvalOptions) => (await import("./eval.js")).evaluate(source, options));

  program
    .command("apply")
    .description("show what the cluster would do to manifests")
    .argument("<resource...>", "files or folders of manifests; - is standard input")
    .requiredOption("-t, --templates <path>", "a file or folder of templates and their context; repeatable", collect)
    .option("-n, --namespace <name>", "the namespace of manifests that name none")
    .addOption(choice("--operation <operation>", "the request's operation", ["CREATE", "UPDATE", "DELETE", "CONNECT"]))
    .option("--old <path>", "the stored objects; it makes UPDATE the default operation")
    .option("--subresource <name>", "the request's subresource, such as status")
    .option("--user <name>", "the requesting user")
    .addOption(choice("-o, --output <format>", "the output format", ["yaml", "diff", "report"]))
    .option("--explain", "tell why each template matched or not, and what it changed and dropped")
    .addHelpText("after", example("apply -t templates/ -n shop pod.yaml"))
    .action(async (paths: string[], options: ApplyOptions, command: Command) => {
      const updates = options.old !== undefined && command.getOptionValueSource("operation") === "default";
      await (await import("./apply.js")).apply(paths, updates ? { ...options, operation: "UPDATE" } : options);
    });

  program
    .command("test")
    .description("run the cases of test files against their templates")
    .argument("<path...>", "files or folders that hold documents of kind Test")
    .option("--update", "rewrite the expectations that are wrong or missing")
    .option("--junit <file>", "also write a JUnit XML report")
    .addHelpText("after", "\nExamples:\n  celgraft test templates/\n  celgraft test templates/ --junit report.xml")
    .action(async (paths: string[], options: TestOptions) => (await import("./test/index.js")).test(paths, options));

  program
    .command("check")
    .description("compile and type-check templates, and show everything that is wrong")
    .argument("<path...>", "files or folders of templates and their context; - is standard input")
    .option("-n, --namespace <name>", "the namespace of resources that name none")
    .addOption(choice("-o, --output <format>", "the output format", ["text", "json", "github"]))
    .addHelpText("after", example("check templates/ crds/ -o github"))
    .action(async (paths: string[], options: CheckOptions) => (await import("./check.js")).check(paths, options));

  program
    .command("convert")
    .description("print Kubernetes' admission policies and their bindings as ClusterTemplates")
    .argument("<path...>", "files or folders of policies and bindings; - is standard input")
    .addHelpText("after", example("convert policies/ > templates.yaml"))
    .action(async (paths: string[]) => (await import("./convert.js")).convert(paths));

  program
    .command("serve")
    .description("run the admission webhook")
    .option("-t, --templates <path>", "serve and watch this file or folder, with no cluster; repeatable", collect)
    .option("--host <host>", "the address to listen on (default: all, or 127.0.0.1 with --templates)", host)
    .option("--port <port>", "the HTTPS port of /mutate and /validate; 0 takes a free one", upTo(65535), 9443)
    .option("--metrics-port <port>", "the HTTP port of /healthz, /readyz, /metrics and /ca.crt", upTo(65535), 8080)
    .option("--tls-name <host>", "another name or address for the certificate; repeatable", collect)
    .option("--shutdown-delay <seconds>", "how long to serve on, unready, after SIGTERM", upTo(3600), 0)
    .addOption(choice("--log-level <level>", "the least level to log", ["info", "debug", "warn", "error", "silent"]))
    .option("--print-curl <review>", "print a curl command that sends this AdmissionReview file")
    .option("--client-ca <file>", "require a client certificate from this CA")
    .option("--client-name <name>", "require this common name in it")
    .addOption(inCluster("--namespace <name>", "our own namespace (default: the pod's or the kubeconfig's)"))
    .addOption(inCluster("--url <url>", "register this address in place of the Service").argParser(httpsUrl))
    .addOption(inCluster("--service-port <port>", "the Service's port").argParser(upTo(65535, 1)).default(443))
    .addOption(
      inCluster("--timeout <seconds>", "how long the API server waits for us").argParser(upTo(30, 1)).default(10),
    )
    .addOption(
      inCluster("--exempt-namespace <name>", "another namespace that no template sees; repeatable").argParser(collect),
    )
    .addOption(inCluster("--tls-dir <folder>", "serve tls.crt, tls.key and ca.crt from here, in place of our own"))
    .addOption(
      inCluster("--watch-period <seconds>", "how often each watch is renewed").argParser(upTo(3600, 1)).default(30),
    )
    .addHelpText("after", example("serve --templates templates/"))
    .action(async (options: ServeOptions) => (await import("./serve.js")).serve(options));

  return program;
}

/** An option whose default is its first value. */
function choice(flags: string, description: string, values: readonly string[]): Option {
  return new Option(flags, description).choices(values).default(values[0]);
}

function inCluster(flags: string, description: string): Option {
  return new Option(flags, `in a cluster, ${description}`).conflicts("templates");
}

function httpsUrl(text: string): string {
  if (!URL.canParse(text) || !/^https:\/\/[^/?#@]+\/?$/.test(text))
    throw new InvalidArgumentError("Give https://HOST:PORT.");
  return text;
}

function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

function upTo(max: number, min: number = 0): (text: string) => number {
  return (text) => {
    if (!/^\d+$/.test(text) || Number(text) > max || Number(text) < min)
      throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
    return Number(text);
  };
}

/** Node takes an empty host, which an unset shell variable gives, for every address. */
function host(text: string): string {
  if (text === "") throw new InvalidArgumentError("Give a name or an address.");
  return text;
}

function example(command: string): string {
  return `\nExample:\n  celgraft ${command}`;
}
