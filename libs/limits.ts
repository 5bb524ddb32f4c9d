// Every bound in the system. docs/reference/limits.md lists them for users.

// The machine
export const SEGMENT_WORDS = 2 ** 18;
export const SEGMENTS_PER_PROCESS = 2 ** 18;
/** Leaves the 16K reach of a displacement free, so that no address in a frame can wrap round. */
export const STACK_WORDS = 2 ** 18 - 2 ** 14;
/** Indirect words and XECs that one instruction may go through. More is a lockup fault. */
export const CHAIN_STEPS = 8_192;
/** Compiled blocks, and blocks of code whose use is counted. Past either, all are forgotten when the run ends. */
export const COMPILED_FUNCTIONS = 8_192;
export const PROFILED_BLOCKS = 65_536;
/** Different blocks of code, as of different programs, that are remembered for one address. */
export const PROFILES_PER_ADDRESS = 16;
/** Segments, and blocks of 64 words, that fast code has at hand. A run that touches more puts all back and goes on. */
export const SCRATCHPAD_SEGMENTS = 2_048;
export const SCRATCHPAD_BLOCKS = 65_536;

// The toolchain
export const SOURCE_BYTES = 32 * 2 ** 20;
/** Enough for one `dec` that fills a segment. */
export const LINE_CHARACTERS = 2 ** 22;
/** A counted string's first character is an 8-bit count. */
export const STRING_BYTES = 255;
/** A segment's or a symbol's name. With a class name beside it, it still fits a counted string. */
export const NAME_BYTES = 240;
/** Macros within macros and files within files. */
export const EXPANSION_DEPTH = 64;
/** Lines that hold something, once macros and included files are expanded. */
export const EXPANDED_LINES = 2 ** 20;
export const PARENTHESIS_DEPTH = 100;
/** Terms in an expression that multiplies or divides by an address or by T. */
export const FORMULA_TERMS = 200;
/** Errors, and warnings, reported for one file. */
export const DIAGNOSTICS = 1_000;
export const OBJECT_FILE_BYTES = 128 * 2 ** 20;

// The supervisor
export const PARTITIONS = 256;
export const MIN_CORE_PAGES = 1;
export const MAX_CORE_PAGES = 2 ** 22;
export const LIVE_PROCESSES = 100_000;
export const CALL_ARGUMENTS = 256;
export const QUANTUM_INSTRUCTIONS = 100_000_000;
export const PATH_DEPTH = 64;
export const LINKS_FOLLOWED = 32;
export const SEARCH_RULES = 64;
export const TYPED_AHEAD_LINES = 10_000;
/** Ended processes that `ps` and `join` still remember. Older ones are in the log. */
export const REMEMBERED_PROCESSES = 1_000;
/** Once a process has typed this many times, one slice may hold as many such calls. Until then each ends a slice. */
export const TYPING_CALLS_PER_SLICE = 256;
/** `run` explains this many of a family's suspensions, and counts the rest. */
export const SUSPENSIONS_SHOWN = 5;

// The log
/** Rules that answer their own events without end are stopped here. */
export const EVENTS_PER_INPUT = 1_000_000;
/** A service knows a retried command while it is among this many of its latest, and within these bytes. */
export const REMEMBERED_COMMANDS = 4_096;
export const REMEMBERED_COMMAND_BYTES = 32 * 2 ** 20;
/** A service takes no more input while this much waits behind the commit in flight. */
export const COMMIT_BYTES = 512 * 2 ** 10;
/** The largest message that is sent to NATS, and the lowest limit on one that an operator may set. */
export const MESSAGE_BYTES = 2 ** 20;
export const LEAST_MESSAGE_BYTES = 512;
/** `salvage` takes out this many bad records one by one. After that, a block ends at its next. */
export const MENDED_RECORDS = 100;
/** A reader asks for this much at a time, and only while it holds less. */
export const READ_AHEAD_BYTES = 4 * 2 ** 20;
export const GRPC_MESSAGE_BYTES = 256 * 2 ** 20;
/** Blobs that a service no longer uses are dropped once its cache has grown by this much. */
export const BLOB_CACHE_BYTES = 64 * 2 ** 20;
/** Descriptors, and blocks of linkage as assembled or as snapped, that a service keeps at hand for processes to share. */
export const SHARED_DESCRIPTORS = 32_768;
export const SHARED_LINKAGE_BLOCKS = 4_096;
/** Working copies of 64-word blocks that are kept from one slice to the next. */
export const SPARE_BLOCKS = 8_192;
/** Work stops while the data directory's disk has less free than this, which leaves room to prune. */
export const DISK_RESERVE_BYTES = 64 * 2 ** 20;
/** How long a command waits for a service, or for NATS, that does not answer at all. */
export const ANSWER_TIMEOUT_MS = 60_000;

// Load tests
export const LOAD_PROCESSES = 10_000_000;
export const LOAD_SEGMENTS = 2_000;
/** Links of one generated process. With their names they must fit its linkage segment. */
export const LOAD_LINKS = 20_000;
export const LOAD_PROGRAMS = 100;
/** Links of all the generated programs together, each of which is a line to assemble. */
export const LOAD_GENERATED_LINKS = 200_000;
export const LOAD_CALL_DEPTH = 1_000;
export const LOAD_SECONDS = 86_400;
export const SLOWEST_LINKS = 10;
export const SWEEP_POINTS = 100;
export const SCENARIO_FILE_BYTES = 2 ** 16;
export const REPORT_FILE_BYTES = 32 * 2 ** 20;

// The gateway
export const REQUEST_BYTES = 2 * 2 ** 20;
/** A history file sent to the console. */
export const UPLOAD_BYTES = 64 * 2 ** 20;
/** The least length of the console's token. */
export const CONSOLE_TOKEN_CHARACTERS = 16;
/** Source files in one request. */
export const PROGRAM_FILES = 200;
/** Events, processes, directory entries, frames or words in one answer. */
export const LISTED_ROWS = 1_000;
/** Matches that one search in the console counts and marks; values in each of its rows, and words in each value. */
export const COUNTED_ROWS = 10_000;
export const PRINTED_VALUES = 8;
export const PRINTED_WORDS = 16;
/** A profile's folded stacks, as the console saves them. */
export const FOLDED_BYTES = 16 * 2 ** 20;
/** Descriptors, linkage sections, stack frames, or links of the running segment, that Figure 1 shows of each. */
export const FIGURE_ROWS = 64;
/** Events in one history that the console opens. */
export const CONSOLE_HISTORY_EVENTS = 1_000_000;
export const EVENT_STREAMS = 32;
/** A stream whose reader takes nothing for this long is closed. It can resume where it was. */
export const STALLED_STREAM_MS = 30_000;
/** Histories, filters and typewriters that the gateway keeps at hand, of each. The least recently used goes first. */
export const OPEN_VIEWS = 8;
/** The end of a program's output that the console shows. */
export const SHOWN_OUTPUT_CHARACTERS = 64 * 2 ** 10;
/** The runs that a browser lists as its user's own. */
export const OWN_RUNS = 20;
/** The most CPUs that a page may ask for, and how long a new set-up waits for processes to end or for CPUs to answer. */
export const CONSOLE_CPUS = 8;
export const SET_UP_MS = 10_000;
/** How long a lesson waits for its process to pause or end. */
export const LESSON_WAIT_MS = 30_000;
/** The instruction limit of a process started from the console, unless the user gives another. */
export const CONSOLE_INSTRUCTIONS = 10_000_000;

// The static site
/** The whole log, which a tab holds in memory and reads at each reload, and the pages of lasting writable segments. */
export const SITE_LOG_BYTES = 64 * 2 ** 20;
/** What may be logged after a user's command before everything is suspended. */
export const SITE_RUN_BYTES = 8 * 2 ** 20;
export const SITE_LIVE_PROCESSES = 500;
/** Words in the pages that live processes have touched, in core or not. */
export const SITE_TOUCHED_WORDS = 2 ** 22;
/** History files that were opened, and are kept across a reload. The oldest goes first. */
export const SITE_HISTORY_FILES = 16;
/** From the "#" on. Firefox takes twice as much, and Chromium four times. */
export const SHARE_ADDRESS_CHARACTERS = 2 ** 19;
/** The programs from shared addresses that a browser keeps, in all. The oldest goes first, but not its edits. */
export const SHARED_PROGRAM_CHARACTERS = 2 ** 20;
/** What an address holds, unpacked. */
export const SHARED_BYTES = 8 * 2 ** 20;
/** Instructions in the history that an address holds: the console's limit, and room for daughters and resumes. */
export const SHARED_INSTRUCTIONS = 10 * CONSOLE_INSTRUCTIONS;

// Histories
/** Object files that an event describer keeps at hand for their labels and source lines. */
export const DESCRIBER_BLOBS = 4_096;
/** Links in a chain of causes unless more are asked for, and how many recent events the search for them remembers at a time. */
export const CAUSES_SHOWN = 20;
export const CAUSES_WINDOW_EVENTS = 100_000;
/** One chunk of a history file, unpacked. It must hold the largest object file. */
export const HISTORY_CHUNK_BYTES = 2 * OBJECT_FILE_BYTES;
export const HISTORY_FILE_BYTES = 2 ** 31 - 1;
/** Words that an open history keeps to make seeks quick: in whole images, and in the parts of slices that it has run. */
export const HISTORY_KEYFRAME_WORDS = 2 ** 24;
export const HISTORY_PIECE_WORDS = 2 ** 23;
/** Mermaid refuses a diagram of more than 50,000 characters, unless it is set up otherwise. */
export const MERMAID_CHARACTERS = 50_000;
/** More are too many to read. */
export const MERMAID_EVENTS = 250;
export const DEBUGGER_SCRIPT_BYTES = 2 ** 20;
/** Words in one watchpoint. */
export const WATCHED_WORDS = 4_096;
/** Different stacks of calls in a profile's tree. */
export const PROFILE_STACKS = 100_000;
