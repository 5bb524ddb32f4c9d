// The generated encoder and decoder of every event's body.
export * from "../protocol/ge636/v1/cpu_events.js";
export * from "../protocol/ge636/v1/directory_events.js";
export * from "../protocol/ge636/v1/events.js";
export * from "../protocol/ge636/v1/linker_events.js";
export * from "../protocol/ge636/v1/pager_events.js";
export * from "../protocol/ge636/v1/process_events.js";
