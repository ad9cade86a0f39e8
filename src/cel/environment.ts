import { DiagnosticError } from "../json/index.js";
import { estimateCost } from "./ast/estimate.js";
import type { Range, SizeHints } from "./ast/sizes.js";
import { check, type CheckedAst } from "./checker/checker.js";
import { Declarations, LibraryIndex } from "./checker/declarations.js";
import { DYN, type Type } from "./checker/types.js";
import type { Library } from "./library/declare.js";
import { defaultLibraries } from "./library/index.js";
import { subsetOf, type Subset } from "./library/subset.js";
import { Program } from "./program.js";
import { plan } from "./runtime/planner.js";
import type { Ast } from "./syntax/ast.js";
import { parse } from "./syntax/parser.js";

export interface Extension {
  readonly variables?: Readonly<Record<string, Type>>;
  /** Libraries to add. */
  readonly libraries?: readonly Library[];
  /** The namespace in which names are looked up first, such as `example.v1`. */
  readonly container?: string;
}

export interface EnvironmentOptions extends Extension {
  /** What to start from: every built-in library by default. */
  readonly base?: Environment | readonly Library[];
}

let defaultIndex: LibraryIndex | undefined;

function declarationsOf(base: EnvironmentOptions["base"]): Declarations {
  if (base instanceof Environment) return base.declarations;
  return new Declarations(
    base ? new LibraryIndex(base) : (defaultIndex ??= new LibraryIndex(defaultLibraries)),
    new Map(),
    "",
  );
}

/** The variables, functions and types that expressions may use. It never changes. */
export class Environment {
  /** @internal */
  readonly declarations: Declarations;

  constructor({ base, variables = {}, libraries = [], container }: EnvironmentOptions = {}) {
    const inherited = declarationsOf(base);
    this.declarations = new Declarations(
      libraries.length === 0 ? inherited.index : new LibraryIndex([...inherited.index.libraries, ...libraries]),
      new Map([...inherited.variables, ...Object.entries(variables)]),
      container ?? inherited.container,
    );
  }

  extend(extension: Extension): Environment {
    return new Environment({ ...extension, base: this });
  }

  /** The same variables with fewer functions and macros. */
  subset(subset: Subset): Environment {
    const { index, variables, container } = this.declarations;
    return new Environment({
      base: subsetOf(index.libraries, subset),
      variables: Object.fromEntries(variables),
      container,
    });
  }

  /** It throws `DiagnosticError`. */
  parse(source: string): Ast {
    return parse(source, this.declarations.index.macros);
  }

  /** Works out every node's type. The mistakes are in the result's `diagnostics`. */
  check(ast: Ast): CheckedAst {
    return check(ast, this.declarations);
  }

  /** Parses, checks and compiles. It throws `DiagnosticError`, with every mistake that it found. */
  compile(expression: string | Ast, options: { readonly check?: boolean } = {}): Program {
    if (options.check === false) {
      const ast = this.unchecked(expression);
      return new Program(ast.source, DYN, plan(ast, this.declarations));
    }
    const checked = this.checked(expression);
    return new Program(checked.source, checked.types.get(checked.root.id)!, plan(checked, this.declarations));
  }

  /** What a run may cost in Kubernetes' units, leaving our surcharges aside. It throws `DiagnosticError`. */
  estimateCost(expression: string | Ast, hints: SizeHints = {}): Range {
    return estimateCost(this.checked(expression), this.declarations, hints);
  }

  /** Types from another environment do not hold in this one. */
  private unchecked(expression: string | Ast): Ast {
    const { root, source } = typeof expression === "string" ? this.parse(expression) : expression;
    return { root, source };
  }

  private checked(expression: string | Ast): CheckedAst {
    const checked = this.check(this.unchecked(expression));
    if (checked.diagnostics.length > 0) throw new DiagnosticError(checked.diagnostics);
    return checked;
  }
}
