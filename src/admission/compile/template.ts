import type { Generation, Mutation, TemplateSpec } from "../../api/index.js";
import { DYN, formatType, type Type } from "../../cel/index.js";
import type { Json, Path } from "../../json/index.js";
import { compileBody, Compiler, type Body, type Expression, type Origin, type Site } from "../../template/index.js";
import { compileMatcher } from "../match.js";
import { compileSelector } from "../selector.js";
import { compileSchemaField } from "./data.js";
import { templateEnvironment } from "./environment.js";
import { needsOf } from "./needs.js";
import { requestUses } from "./request-uses.js";
import type { CompiledGeneration, CompiledMutation, TemplateUnit, UnitBase } from "./units.js";

/** Compiles the parts of one spec. A part that is wrong is reported and left out. */
class SpecCompiler extends Compiler {
  private readonly origin: Origin;

  constructor(
    { document, subject, native }: UnitBase,
    private readonly spec: TemplateSpec,
    private readonly variableTypes: Map<string, Type> = new Map(),
  ) {
    super(templateEnvironment(variableTypes, spec.paramKind !== undefined, native));
    this.origin = { document, subject };
  }

  /** An expression in the spec. With `results`, it must be able to give one of those kinds of value. */
  at(path: Path, text: string, ...results: Type["kind"][]): Expression | undefined {
    const site = { origin: this.origin, path: ["spec", ...path], text };
    const expression = this.expression(site);
    if (expression === undefined || results.length === 0) return expression;
    if (![...results, "dyn"].includes(expression.type.kind)) {
      this.error(
        site,
        0,
        `expected ${results.join(" or ").replace("opaque", "optional")} but the expression gives ${formatType(expression.type)}`,
      );
    }
    return expression;
  }

  variables(): Map<string, Expression> {
    const compiled = new Map<string, Expression>();
    for (const [index, { name, expression }] of (this.spec.variables ?? []).entries()) {
      const variable = this.at(["variables", index, "expression"], expression);
      this.variableTypes.set(name, variable?.type ?? DYN);
      if (variable) compiled.set(name, variable);
    }
    return compiled;
  }

  mutation(mutation: Mutation, index: number): CompiledMutation | undefined {
    if (mutation.template === undefined) {
      const type = mutation.jsonPatch ? "jsonPatch" : "applyConfiguration";
      const expression = this.at(
        ["mutations", index, type, "expression"],
        mutation[type]!.expression,
        mutation.jsonPatch ? "list" : "object",
      );
      return expression && { type, expression, site: expression.site };
    }
    return { type: "template", options: mutation, ...this.body(["mutations", index], mutation.template) };
  }

  generation(spec: Generation, index: number): CompiledGeneration {
    const { environment } = this;
    const forEach =
      spec.forEach === undefined ? undefined : this.at(["generate", index, "forEach"], spec.forEach, "list", "opaque");
    if (spec.forEach !== undefined) this.environment = environment.extend({ variables: { item: DYN } });
    const compiled = { spec, forEach, ...this.body(["generate", index], spec.template) };
    this.environment = environment;
    return compiled;
  }

  private body(parent: Path, template: Json): { body: Body; site: Site } {
    const { origin } = this;
    const path = ["spec", ...parent, "template"];
    const interpolated = this.spec.syntax === "Interpolated";
    return {
      body: compileBody(template, { compiler: this, origin, path, interpolated }),
      site: { origin, path, text: "" },
    };
  }
}

function each<T, R>(items: readonly T[] | undefined, compile: (item: T, index: number) => R | undefined): R[] {
  return (items ?? []).flatMap((item, index) => compile(item, index) ?? []);
}

export function compileTemplateUnit(base: UnitBase, spec: TemplateSpec): TemplateUnit {
  const { schema: paramSchema, diagnostics } = compileSchemaField(base, "paramSchema", spec.paramSchema);
  const compiler = new SpecCompiler(base, spec);
  const variables = compiler.variables();
  const conditions = each(spec.matchConditions, (condition, index) => {
    const test = compiler.at(["matchConditions", index, "expression"], condition.expression, "bool");
    return test && { ...condition, test };
  });
  const mutations = each(spec.mutations, (mutation, index) => compiler.mutation(mutation, index));
  const validations = each(spec.validations, (validation, index) => {
    const { expression, messageExpression } = validation;
    const test = compiler.at(["validations", index, "expression"], expression, "bool");
    const path = ["validations", index, "messageExpression"];
    const message = messageExpression ? compiler.at(path, messageExpression, "string") : undefined;
    return test && { spec: validation, test, message };
  });
  const annotations = each(spec.auditAnnotations, ({ key, valueExpression }, index) => {
    const value = compiler.at(["auditAnnotations", index, "valueExpression"], valueExpression, "string", "null");
    return value && { key, value };
  });
  const generation = each(spec.generate, (entry, index) => compiler.generation(entry, index));
  const generating = generation.flatMap(({ forEach, body }) => [...(forEach ? [forEach] : []), ...body.expressions]);
  const misuses =
    generation.length === 0 ? [] : requestUses([...conditions.map(({ test }) => test), ...generating], variables);
  return {
    ...base,
    role: "template",
    spec,
    matchers: [spec.matchConstraints, ...(spec.matchResources ? [spec.matchResources] : [])].map(compileMatcher),
    paramSchema,
    paramTest: compileSelector(spec.paramRef?.selector),
    variables,
    conditions,
    mutations,
    validations,
    annotations,
    generation,
    needs: needsOf(compiler.expressions),
    diagnostics: [...diagnostics, ...compiler.diagnostics, ...misuses],
  };
}
