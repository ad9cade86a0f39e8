import { create, type DescExtension, type DescField, type DescMessage } from "@bufbuild/protobuf";
import { reflect, type ReflectMessage } from "@bufbuild/protobuf/reflect";

interface Holder {
  readonly message: ReflectMessage;
  readonly field: DescField;
  /** The field's value, in the form that `setExtension` takes. */
  readonly content: () => unknown;
}

/** Reflection knows only fields, so an extension is read and written as the one field of a made-up message. */
export function holderOf(extension: DescExtension, value?: unknown): Holder {
  const field = { ...extension, kind: "field", parent: extension.extendee, localName: "content" } as DescField;
  const desc: DescMessage = { ...extension.extendee, fields: [field], members: [field], oneofs: [] };
  const message = create(desc, { content: value });
  return { message: reflect(desc, message), field, content: (): unknown => Reflect.get(message, "content") };
}
