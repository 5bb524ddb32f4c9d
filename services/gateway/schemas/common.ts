// Pieces of the HTTP API's schemas. They check requests, describe the API, and type both the routes and the page.
import Type, { type Static, type TProperties, type TSchema } from "typebox";

export const text = (description: string) => Type.String({ description });
export const flag = (description: string) => Type.Boolean({ description });
export const count = (description: string) =>
  Type.Integer({ description, minimum: 0, maximum: Number.MAX_SAFE_INTEGER });
export const list = <Item extends TSchema>(item: Item, description: string) => Type.Array(item, { description });
export const optional = Type.Optional;

/** A request's fields. A misspelt one is refused, not passed over. */
export const fields = <Properties extends TProperties>(properties: Properties) =>
  Type.Object(properties, { additionalProperties: false });

export const Word = Type.String({ description: "Twelve octal digits.", pattern: "^[0-7]{12}$" });
export const EventId = Type.String({ description: 'Such as "cpu0-41".', pattern: "^[a-z]+\\d{0,3}-\\d{1,12}$" });
export const ProcessId = Type.Integer({ description: "A process's id.", minimum: 1, maximum: 2 ** 32 - 1 });

export const HistoryKey = Type.String({
  description: "A process's id; or, for a history file that was sent, the key that came back.",
  pattern: "^([1-9]\\d{0,9}|file-[\\da-f]{16}-\\d{1,10})$",
});

export const Address = Type.Object({ segment: count("A descriptor index."), offset: count("From its first word.") });
export type Address = Static<typeof Address>;

export const Problem = Type.Object({
  kind: text('Such as "segment-not-found".'),
  message: text("What went wrong."),
  notes: Type.Array(Type.Object({ label: Type.String(), text: Type.String() })),
  advice: text("What to do about it."),
});
export type Problem = Static<typeof Problem>;

export const BINARY = "application/octet-stream";
/** A body that is a file, and not JSON. */
export const FileBytes = Type.Unsafe<Uint8Array>({
  content: { [BINARY]: { schema: { description: "As `ge636 export` writes it." } } },
});

export const Done = Type.Object({}, { description: "The log has acknowledged it." });

const ErrorResponse = Type.Object({ error: text("The cause, for a person.") }, { description: "A refusal." });

export const responses = <Schema extends TSchema>(schema: Schema) => ({
  200: schema,
  "4xx": ErrorResponse,
  "5xx": ErrorResponse,
});
