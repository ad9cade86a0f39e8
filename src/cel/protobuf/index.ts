import { createMutableRegistry, type DescEnum, type DescExtension, type DescFile } from "@bufbuild/protobuf";
import type { DescMessage, Message, MessageShape, Registry } from "@bufbuild/protobuf";
import { reflect } from "@bufbuild/protobuf/reflect";
import * as wellKnown from "@bufbuild/protobuf/wkt";
import { typeOf, type Type } from "../checker/types.js";
import type { Constant, Library, MacroDeclaration, Struct } from "../library/declare.js";
import { surfaced } from "../program.js";
import { qualifiedName, type Expr } from "../syntax/ast.js";
import { adopt } from "../values/adopt.js";
import { fail, quoted } from "../values/failure.js";
import { TypeValue, UNMETERED, type Value } from "../values/value.js";
import { enumConversions, enumValue } from "./enums.js";
import { guarded } from "./guards.js";
import { readMessage } from "./read.js";
import { enumType, fieldsOf, messageType, NULL_VALUE, type Schema } from "./types.js";
import { MessageWriter } from "./write.js";

export { astFromBinary, astToBinary } from "./ast.js";

type Descriptor = DescFile | DescMessage | DescEnum | DescExtension;

export interface ProtobufOptions {
  /** Each enum is a type of its own, and not `int`. */
  readonly strongEnums?: boolean;
}

/** A library for an `Environment`, and the way in and out for its messages. */
export interface ProtobufLibrary extends Library {
  /** The type with which to declare a variable. */
  typeOf(desc: DescMessage | DescEnum): Type;
  /** The value to bind to a variable. The message must not change while the value is in use. */
  toValue(message: Message): Value;
  /** A result as a message. It throws `EvaluationError` if the value is of another type. */
  toMessage<Desc extends DescMessage>(desc: Desc, value: Value): MessageShape<Desc>;
}

const WELL_KNOWN_FILES = [
  wellKnown.file_google_protobuf_any,
  wellKnown.file_google_protobuf_duration,
  wellKnown.file_google_protobuf_empty,
  wellKnown.file_google_protobuf_field_mask,
  wellKnown.file_google_protobuf_struct,
  wellKnown.file_google_protobuf_timestamp,
  wellKnown.file_google_protobuf_wrappers,
];

/** Everything in the descriptors' files and in the files that those import, and the well-known types. */
export function protobuf(
  descriptors: Registry | readonly Descriptor[],
  { strongEnums = false }: ProtobufOptions = {},
): ProtobufLibrary {
  const files = new Set([...descriptors].map((desc) => (desc.kind === "file" ? desc : desc.file)));
  for (const file of files) for (const imported of file.dependencies) files.add(imported);
  const registry = createMutableRegistry(...WELL_KNOWN_FILES, ...files);
  const schema: Schema = { registry, strongEnums };
  const enums = [...registry].filter((desc) => desc.kind === "enum").filter((desc) => desc.typeName !== NULL_VALUE);
  return {
    name: "protobuf",
    macros: [extensionMacro("proto.hasExt", true), extensionMacro("proto.getExt", false)],
    functions: strongEnums ? enums.flatMap(enumConversions) : [],
    findConstant: (name) => findConstant(schema, name),
    findStruct: (name) => findStruct(schema, name),
    typeOf: (desc) => (desc.kind === "enum" ? enumType(schema, desc) : messageType(schema, desc)),
    toValue: (message) =>
      forCaller(() => {
        const name = message.$typeName;
        const desc = registry.getMessage(name) ?? fail(`a message of unknown type: ${quoted(String(name))}`);
        return readMessage(schema, reflect(desc, message));
      }),
    toMessage: <Desc extends DescMessage>(desc: Desc, value: Value) =>
      forCaller(() => new MessageWriter(schema, UNMETERED).convert(desc, adopt(value)).message as MessageShape<Desc>),
  };
}

function forCaller<T>(work: () => T): T {
  try {
    return guarded(work);
  } catch (error) {
    throw surfaced(error);
  }
}

/** An extension is read as a field that has its full name. */
function extensionMacro(name: string, test: boolean): MacroDeclaration {
  return {
    name,
    member: false,
    arity: 2,
    expand: ({ args }, build): Expr => {
      const [message, extension] = args as [Expr, Expr];
      const field = qualifiedName(extension) ?? build.fail(extension, "expected the full name of an extension here");
      return build.select(message, field.replace(/^\./, ""), test);
    },
  };
}

function findConstant(schema: Schema, name: string): Constant | undefined {
  const named = schema.registry.getEnum(name);
  if (named !== undefined) {
    const type = enumType(schema, named);
    return { type: typeOf(type), value: new TypeValue(type.name) };
  }
  const dot = name.lastIndexOf(".");
  const desc = schema.registry.getEnum(name.slice(0, Math.max(dot, 0)));
  const member = desc?.values.find((each) => each.name === name.slice(dot + 1));
  return desc && member && { type: enumType(schema, desc), value: enumValue(schema, desc, member.number) };
}

function findStruct(schema: Schema, name: string): Struct | undefined {
  const desc = schema.registry.getMessage(name);
  if (desc === undefined) return undefined;
  return {
    name,
    type: messageType(schema, desc),
    fields: fieldsOf(schema, desc),
    create: (fields, meter) => guarded(() => readMessage(schema, new MessageWriter(schema, meter).build(desc, fields))),
  };
}
