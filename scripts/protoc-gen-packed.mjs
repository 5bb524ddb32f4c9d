// A plugin for `buf generate`. From the events' protos it writes the code that packs and unpacks their bodies.
// docs/internals/log.md describes the encoding.
import { readFileSync } from "node:fs";
import { create, createFileRegistry, fromBinary, ScalarType, toBinary } from "@bufbuild/protobuf";
import {
  CodeGeneratorRequestSchema,
  CodeGeneratorResponse_Feature,
  CodeGeneratorResponseSchema,
  FileDescriptorSetSchema,
} from "@bufbuild/protobuf/wkt";

/** Each has its method of the writer and the reader, and its value when absent. */
const SCALARS = {
  [ScalarType.DOUBLE]: { method: "number", zero: "0" },
  [ScalarType.UINT32]: { method: "uint32", zero: "0" },
  [ScalarType.SINT32]: { method: "sint32", zero: "0" },
  [ScalarType.STRING]: { method: "text", zero: '""' },
  [ScalarType.BOOL]: { method: "", zero: "false" },
};
const LAST_FIELD_NUMBER = 30;

const INTERFACES = `export interface Packer {
  number(value: number): void;
  uint32(value: number): void;
  sint32(value: number): void;
  text(value: string): void;
  numbers(values: number[]): void;
  list<Item>(items: Item[], pack: (packer: Packer, item: Item) => void): void;
}

export interface Unpacker {
  /** The bits of the fields that are present. Throws if there are others than the known ones. */
  fields(known: number): number;
  number(): number;
  uint32(): number;
  sint32(): number;
  text(): string;
  numbers(): number[];
  list<Item>(unpack: (unpacker: Unpacker) => Item): Item[];
}

const packText = (packer: Packer, text: string): void => packer.text(text);
const unpackText = (unpacker: Unpacker): string => unpacker.text();`;

const bitOf = (field) => 2 ** (field.number - 1);
const isOptional = (field) => field.proto.proto3Optional || field.fieldKind === "message";
const byNumber = (message) => message.fields.toSorted((one, other) => one.number - other.number);
const moduleOf = (file) => file.name.split("/").at(-1);
const typeOf = (message) => `${moduleOf(message.file)}.${message.name}`;

function check(field) {
  const isPlainBool = field.fieldKind === "scalar" && !isOptional(field) && !field.oneof;
  const known = field.message || (SCALARS[field.scalar] && (field.scalar !== ScalarType.BOOL || isPlainBool));
  if (known && field.fieldKind !== "map" && field.number <= LAST_FIELD_NUMBER) return;
  throw new Error(`${field} is of a kind, or has a number, that an event's field cannot have`);
}

function absentValue(member) {
  if (member.kind === "oneof" || isOptional(member)) return "undefined";
  return member.fieldKind === "list" ? "[]" : SCALARS[member.scalar].zero;
}

function isPresent(field) {
  if (field.oneof) return `message.${field.oneof.localName}?.$case === "${field.localName}"`;
  const value = `message.${field.localName}`;
  return field.fieldKind === "list" ? `${value}.length > 0` : `${value} !== ${absentValue(field)}`;
}

function packField(field) {
  const value = field.oneof ? `message.${field.oneof.localName}!.value as never` : `message.${field.localName}!`;
  if (field.fieldKind !== "list") {
    return field.message
      ? `pack${field.message.name}(packer, ${value})`
      : `packer.${SCALARS[field.scalar].method}(${value})`;
  }
  if (!field.message && field.scalar !== ScalarType.STRING) return `packer.numbers(${value})`;
  return `packer.list(${value}, pack${field.message?.name ?? "Text"})`;
}

function unpackField(field) {
  if (field.scalar === ScalarType.BOOL) return "true";
  if (field.fieldKind !== "list") {
    return field.message ? `unpack${field.message.name}(unpacker)` : `unpacker.${SCALARS[field.scalar].method}()`;
  }
  if (!field.message && field.scalar !== ScalarType.STRING) return "unpacker.numbers()";
  return `unpacker.list(unpack${field.message?.name ?? "Text"})`;
}

function packFunction(message) {
  const fields = byNumber(message);
  return [
    `function pack${message.name}(packer: Packer, message: ${typeOf(message)}): void {`,
    "  let present = 0;",
    ...fields.map((field) => `  if (${isPresent(field)}) present |= ${bitOf(field)};`),
    "  packer.uint32(present);",
    // A bool is its bit alone.
    ...fields.flatMap((field) =>
      field.scalar === ScalarType.BOOL ? [] : [`  if (present & ${bitOf(field)}) ${packField(field)};`],
    ),
    "}",
  ];
}

function unpackFunction(message) {
  const fields = byNumber(message);
  const read = (field) =>
    field.oneof
      ? `  if (present & ${bitOf(field)}) $${field.oneof.localName} = { $case: "${field.localName}", value: ${unpackField(field)} };`
      : `  const $${field.localName} = present & ${bitOf(field)} ? ${unpackField(field)} : ${absentValue(field)};`;
  return [
    `function unpack${message.name}(unpacker: Unpacker): ${typeOf(message)} {`,
    `  const present = unpacker.fields(${fields.reduce((bits, field) => bits + bitOf(field), 0)});`,
    ...message.oneofs.map(({ localName }) => `  let $${localName}: ${typeOf(message)}["${localName}"];`),
    ...fields.map(read),
    `  return { ${message.members.map(({ localName }) => `${localName}: $${localName}`).join(", ")} };`,
    "}",
  ];
}

function completeFunction(message) {
  const member = (each) => {
    const absent = absentValue(each);
    return `    ${each.localName}: part.${each.localName}${absent === "undefined" ? "" : ` ?? ${absent}`},`;
  };
  return [
    `function complete${message.name}(part: Partial<${typeOf(message)}>): ${typeOf(message)} {`,
    "  return {",
    ...message.members.map(member),
    "  };",
    "}",
  ];
}

function generate(files) {
  const events = files.filter((file) => file.name.endsWith("events")).flatMap((file) => file.messages);
  const messages = new Set(events);
  for (const field of fieldsWithin(messages)) check(field);
  const modules = [...new Set([...messages].map((message) => moduleOf(message.file)))].sort();
  return [
    ["// Code generated by scripts/protoc-gen-packed.mjs. DO NOT EDIT."],
    modules.map((name) => `import type * as ${name} from "./${name}.js";`),
    [INTERFACES],
    ...[...messages].flatMap((message) => [packFunction(message), unpackFunction(message)]),
    ...events.map(completeFunction),
    [
      "export const PACKED = {",
      ...events.map(
        ({ name }) => `  ${name}: { pack: pack${name}, unpack: unpack${name}, complete: complete${name} },`,
      ),
      "};\n",
    ],
  ]
    .map((lines) => lines.join("\n"))
    .join("\n\n");
}

/** Adds to the set each message that a field holds, and goes on into it. */
function* fieldsWithin(messages) {
  for (const message of messages) {
    for (const field of message.fields) {
      if (field.message) messages.add(field.message);
      yield field;
    }
  }
}

const request = fromBinary(CodeGeneratorRequestSchema, readFileSync(0));
const registry = createFileRegistry(create(FileDescriptorSetSchema, { file: request.protoFile }));
const files = [...registry.files].sort((one, other) => one.name.localeCompare(other.name, "en"));
const response = create(CodeGeneratorResponseSchema, {
  supportedFeatures: BigInt(CodeGeneratorResponse_Feature.PROTO3_OPTIONAL),
  file: [{ name: "ge636/v1/packed.ts", content: generate(files) }],
});
process.stdout.write(toBinary(CodeGeneratorResponseSchema, response));
