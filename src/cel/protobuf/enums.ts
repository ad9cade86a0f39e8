import type { DescEnum } from "@bufbuild/protobuf";
import { INT, opaqueType, STRING } from "../checker/types.js";
import { defineFunction, overload, type FunctionDeclaration } from "../library/declare.js";
import { fail, quoted } from "../values/failure.js";
import { CelObject, type Int, type Value } from "../values/value.js";
import { NULL_VALUE, type Schema } from "./types.js";

/** A value of an enum, where enums are types of their own. The number need not have a name. */
export class EnumValue extends CelObject {
  constructor(
    private readonly desc: DescEnum,
    readonly value: number,
  ) {
    super();
  }

  get typeName(): string {
    return this.desc.typeName;
  }

  override equals(other: Value): boolean {
    return other instanceof EnumValue && other.typeName === this.typeName && other.value === this.value;
  }

  override isZero(): boolean {
    return this.value === 0;
  }

  override toJson(): string | number {
    return this.desc.value[this.value]?.name ?? this.value;
  }
}

export function enumValue(schema: Schema, desc: DescEnum, number: number): Value {
  if (!schema.strongEnums) return number;
  return desc.typeName === NULL_VALUE ? null : new EnumValue(desc, number);
}

export function enumNumber(desc: DescEnum, number: Int): number {
  const fits = typeof number === "number" && (number | 0) === number;
  return fits ? number : fail(`out of range for ${desc.typeName}: ${number}`);
}

/** `Color(1)`, `Color('RED')` and `int(color)`. */
export function enumConversions(desc: DescEnum): FunctionDeclaration[] {
  const type = opaqueType<EnumValue>(desc.typeName);
  const numberNamed = (name: string): number =>
    desc.values.find((each) => each.name === name)?.number ?? fail(`invalid name for ${type.name}: ${quoted(name)}`);
  return [
    defineFunction(desc.typeName, {
      overloads: [
        overload([INT], type, (number) => new EnumValue(desc, enumNumber(desc, number))),
        overload([STRING], type, (name) => new EnumValue(desc, numberNamed(name))),
      ],
    }),
    defineFunction("int", { overloads: [overload([type], INT, ({ value }) => value)] }),
  ];
}
