import type { Meter } from "../values/value.js";
import { DYN, typeParameter, type Type, type TypeKind } from "./types.js";

/** A larger type is cut short with `dyn`. Each `x.map(a, {a: a})` doubles a type, so there must be a bound. */
const MAX_TYPE_NODES = 64;

/** Each node of a type past these few is charged whenever it is worked out. */
const USUAL_TYPE_NODES = 8;
const NODE_EFFORT = 6;

const ACCEPTS_NULL: ReadonlySet<TypeKind> = new Set(["null", "object", "opaque", "timestamp", "duration"]);

function isOpen(type: Type): boolean {
  return type.kind === "dyn" || type.kind === "error";
}

function pairwise(a: Type, b: Type, test: (a: Type, b: Type) => boolean): boolean {
  if (a.kind !== b.kind || a.name !== b.name || a.parameters.length !== b.parameters.length) return false;
  return a.parameters.every((parameter, index) => test(parameter, b.parameters[index]!));
}

export function sameType(a: Type, b: Type): boolean {
  return a === b || (!a.nullable === !b.nullable && pairwise(a, b, sameType));
}

function covers(a: Type, b: Type): boolean {
  if (a.kind === "dyn" || a.kind === "parameter") return true;
  if (b.kind === "dyn" || b.kind === "parameter" || (b.nullable && !a.nullable)) return false;
  return (b.kind === "null" && a.kind !== "null") || (a.kind === "type" && b.kind === "type") || pairwise(a, b, covers);
}

/** Of two types that agree, the one that says less. */
export function moreGeneral(a: Type, b: Type): Type {
  return covers(a, b) ? a : b;
}

/** Works out what the type parameters in one expression stand for. */
export class Unifier {
  private readonly bound = new Map<string, Type>();
  /** What the current attempt has overwritten. */
  private trail: [string, Type | undefined][] = [];
  private count = 0;

  constructor(private readonly meter: Meter) {}

  fresh(): Type {
    return typeParameter(`_${this.count++}`);
  }

  /** The types with new parameters in place of their own. */
  instantiate(types: readonly Type[]): Type[] {
    const renamed = new Map<string, Type>();
    const rename = (type: Type): Type => {
      if (type.parameters.length > 0) return { ...type, parameters: type.parameters.map(rename) };
      if (type.kind !== "parameter") return type;
      if (!renamed.has(type.name)) renamed.set(type.name, this.fresh());
      return renamed.get(type.name)!;
    };
    return types.map(rename);
  }

  /** Whether each type agrees with its partner. Nothing is learnt from an attempt that fails. */
  agree(given: readonly Type[], wanted: readonly Type[]): boolean {
    this.trail = [];
    if (given.every((type, index) => this.unify(type, wanted[index]!))) return true;
    for (const [name, before] of this.trail.reverse()) {
      if (before === undefined) this.bound.delete(name);
      else this.bound.set(name, before);
    }
    return false;
  }

  /** The type with what is known of its parameters filled in. When `final`, an unknown one becomes `dyn`. */
  resolve(root: Type, final: boolean = false): Type {
    let nodes = 0;
    const fill = (start: Type): Type => {
      if (++nodes > MAX_TYPE_NODES) return DYN;
      const type = this.follow(start);
      if (type.kind === "parameter") return final ? DYN : type;
      if (type.parameters.length === 0) return type;
      // Sharing what is known already keeps nested macros from copying a deep type at every node.
      const parameters = type.parameters.map(fill);
      return parameters.every((each, index) => each === type.parameters[index]) ? type : { ...type, parameters };
    };
    const resolved = fill(root);
    if (nodes > USUAL_TYPE_NODES) this.meter.effort((nodes - USUAL_TYPE_NODES) * NODE_EFFORT);
    return resolved;
  }

  private follow(start: Type): Type {
    let type = start;
    while (type.kind === "parameter" && this.bound.has(type.name)) type = this.bound.get(type.name)!;
    return type;
  }

  private unify(a: Type, b: Type): boolean {
    if (sameType(a, b)) return true;
    if (b.kind === "parameter") return this.bind(b, a);
    if (a.kind === "parameter") return this.bind(a, b);
    // The items of a `dyn` list are `dyn` too. cel-go leaves them open, and then picks overloads for the wrong type.
    if (isOpen(a) || isOpen(b)) return [...a.parameters, ...b.parameters].every((each) => this.unify(DYN, each));
    if (a.kind === "null") return b.nullable === true || ACCEPTS_NULL.has(b.kind);
    if (b.kind === "null") return a.nullable === true || ACCEPTS_NULL.has(a.kind);
    return (a.kind === "type" && b.kind === "type") || pairwise(a, b, (x, y) => this.unify(x, y));
  }

  private bind(parameter: Type, type: Type): boolean {
    const known = this.bound.get(parameter.name);
    if (known !== undefined && !this.unify(type, known)) return false;
    const next = known === undefined ? type : moreGeneral(type, known);
    if (this.occurs(parameter.name, next, { nodes: 0 })) {
      return known !== undefined || sameType(this.follow(type), parameter);
    }
    this.trail.push([parameter.name, known]);
    this.bound.set(parameter.name, next);
    return true;
  }

  private occurs(name: string, type: Type, seen: { nodes: number }): boolean {
    if (type.kind !== "parameter") return type.parameters.some((each) => this.occurs(name, each, seen));
    if (type.name === name || ++seen.nodes > MAX_TYPE_NODES * MAX_TYPE_NODES) return true;
    const known = this.bound.get(type.name);
    return known !== undefined && this.occurs(name, known, seen);
  }
}
