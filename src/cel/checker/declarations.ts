import type { Constant, FunctionDeclaration, Library, Overload, Struct } from "../library/declare.js";
import { qualifiedName, type Call, type Expr } from "../syntax/ast.js";
import type { Macro } from "../syntax/macro.js";
import { TypeValue } from "../values/value.js";
import { typeOf, type Type } from "./types.js";

/** What a name stands for: a variable, or with a value a constant. */
export interface Named extends Partial<Constant> {
  readonly name: string;
  readonly type: Type;
}

/** Every overload of one name, from however many libraries. */
export interface Callable extends Pick<FunctionDeclaration, "name" | "plan" | "fold"> {
  readonly overloads: readonly Overload[];
}

export interface ResolvedCall {
  readonly callable: Callable;
  /** False for `strings.quote(s)`, where the target is only a namespace. */
  readonly member: boolean;
  readonly operands: readonly Expr[];
}

/** The names that libraries give to functions, macros and types. It is built once and shared. */
export class LibraryIndex {
  readonly functions = new Map<string, Callable>();
  readonly macros = new Map<string, Macro[]>();
  readonly constants = new Map<string, Named>();

  constructor(readonly libraries: readonly Library[]) {
    for (const library of libraries) {
      for (const declaration of library.functions ?? []) this.addFunction(declaration);
      for (const macro of library.macros ?? [])
        this.macros.set(macro.name, [macro, ...(this.macros.get(macro.name) ?? [])]);
      for (const type of library.types ?? []) this.constants.set(type.name, typeConstant(type.name, type));
      for (const [name, constant] of Object.entries(library.constants ?? {}))
        this.constants.set(name, { name, ...constant });
    }
  }

  /** An overload with the id of an earlier one takes its place. */
  private addFunction(declaration: FunctionDeclaration): void {
    const known = this.functions.get(declaration.name);
    const ids = new Set(declaration.overloads.map(({ id }) => id));
    const kept = known?.overloads.filter(({ id }) => !ids.has(id)) ?? [];
    this.functions.set(declaration.name, { ...known, ...declaration, overloads: [...kept, ...declaration.overloads] });
  }
}

/** The values of a declared object type are plain objects. */
function plainStruct({ types }: Library, name: string): Struct | undefined {
  const type = types?.find((each) => each.name === name);
  return type?.fields && { name, type, fields: type.fields, create: (fields) => fields };
}

function typeConstant(name: string, type: Type): Named {
  return { name, type: typeOf(type), value: new TypeValue(type.name) };
}

/** Resolves the names in an expression, in the same way for the checker and the planner. */
export class Declarations {
  /** `a.b.`, `a.` and nothing, for the container `a.b`. */
  private readonly prefixes: readonly string[];

  constructor(
    readonly index: LibraryIndex,
    readonly variables: ReadonlyMap<string, Type>,
    readonly container: string,
  ) {
    const parts = container === "" ? [] : container.split(".");
    this.prefixes = [...parts.map((_, dropped) => `${parts.slice(0, parts.length - dropped).join(".")}.`), ""];
  }

  /** The full names that a written name may stand for, the most specific first. */
  candidates(name: string): string[] {
    return name.startsWith(".") ? [name.slice(1)] : this.prefixes.map((prefix) => prefix + name);
  }

  findName(written: string): Named | undefined {
    return this.first(written, (name) => {
      const type = this.variables.get(name);
      if (type !== undefined) return { name, type };
      const constant = this.index.constants.get(name) ?? this.provided((library) => library.findConstant?.(name));
      if (constant !== undefined) return { name, ...constant };
      const struct = this.provided((library) => library.findStruct?.(name));
      return struct && typeConstant(name, struct.type);
    });
  }

  findStruct(written: string): Struct | undefined {
    return this.first(written, (name) =>
      this.provided((library) => library.findStruct?.(name) ?? plainStruct(library, name)),
    );
  }

  findCall(call: Call): ResolvedCall | undefined {
    const { functions } = this.index;
    const namespace = call.target && qualifiedName(call.target);
    if (call.target === undefined || namespace !== undefined) {
      const written = namespace === undefined ? call.name : `${namespace}.${call.name}`;
      const callable = this.first(written, (name) => functions.get(name));
      if (callable !== undefined) return { callable, member: false, operands: call.args };
    }
    const callable = functions.get(call.name);
    return callable && call.target && { callable, member: true, operands: [call.target, ...call.args] };
  }

  private first<T>(written: string, find: (name: string) => T | undefined): T | undefined {
    for (const name of this.candidates(written)) {
      const found = find(name);
      if (found !== undefined) return found;
    }
    return undefined;
  }

  private provided<T>(find: (library: Library) => T | undefined): T | undefined {
    for (const library of this.index.libraries) {
      const found = find(library);
      if (found !== undefined) return found;
    }
    return undefined;
  }
}

/** The overloads that a call could mean, going by its form alone. */
export function overloadsFor({ callable, member, operands }: ResolvedCall): Overload[] {
  return callable.overloads.filter(
    (each) =>
      each.member === member &&
      (each.variadic ? operands.length >= each.parameters.length : operands.length === each.parameters.length),
  );
}
