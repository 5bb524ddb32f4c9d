import Type from "typebox";
import type { Client } from "../../../libs/client/client.js";
import { prepareProgram } from "../../../libs/client/program.js";
import { CONSOLE_INSTRUCTIONS } from "../../../libs/limits.js";
import { UserError } from "../../../libs/util/errors.js";
import { printable } from "../../../libs/util/text.js";
import { type AssembledSegment, assembleFiles, segmentsOf } from "../assemble.js";
import { bindFiles } from "../bind.js";
import type { Gateway } from "../gateway.js";
import { HttpError } from "../http-errors.js";
import type { RouteTable } from "../route-table.js";
import { fields, responses, text } from "../schemas/common.js";
import {
  BindRequest,
  Bound,
  Diagnostic,
  ExampleSummary,
  Installed,
  InstallRequest,
  RunRequest,
  SourceFiles,
  Started,
} from "../schemas/programs.js";

const tags = ["programs"];
const Files = fields({ files: SourceFiles });

export function programRoutes(api: RouteTable, { client, platform }: Gateway): void {
  const Examples = Type.Object({ examples: Type.Array(ExampleSummary) });
  api.get("/api/examples", { schema: { tags, summary: "The examples", response: responses(Examples) } }, async () => ({
    examples: (await platform.examples()).map(({ name, shows }) => ({ name, shows })),
  }));

  const params = fields({ name: text("With any / as %2F.") });
  api.get(
    "/api/examples/:name",
    { schema: { tags, summary: "An example's files", params, response: responses(Files) } },
    async ({ params }) => {
      const example = (await platform.examples()).find(({ name }) => name === params.name);
      if (!example) throw new HttpError(404, `there is no example named ${JSON.stringify(params.name)}`);
      return { files: example.files };
    },
  );

  const Checked = Type.Object({ diagnostics: Type.Array(Diagnostic) });
  api.post(
    "/api/assemble",
    { schema: { tags, summary: "Check files, and change nothing", body: Files, response: responses(Checked) } },
    async ({ body }) => ({ diagnostics: (await assembleFiles(body.files)).diagnostics }),
  );

  api.post(
    "/api/bind",
    { schema: { tags, summary: "Bind files, and change nothing", body: BindRequest, response: responses(Bound) } },
    async ({ body }) => {
      const { map, warnings } = await bindFiles(body.files, body.bind);
      return { map, warnings };
    },
  );

  api.post(
    "/api/install",
    { schema: { tags, summary: "Add segments to a directory", body: InstallRequest, response: responses(Installed) } },
    async ({ body: { files, only, directory } }) => {
      const parts = (await segmentsOf(files, only)).map(({ object }) => ({ object, directory: "" }));
      return { versions: (await client.install(parts, directory)).versions };
    },
  );

  api.post(
    "/api/run",
    { schema: { tags, summary: "Install a program and start it", body: RunRequest, response: responses(Started) } },
    async ({ body }) => {
      const process = await run(client, body);
      await platform.onRun?.(process, body);
      return { process };
    },
  );
}

async function run(client: Client, request: RunRequest): Promise<number> {
  const { files, bind, start, name, eager, quantum, maxInstructions = CONSOLE_INSTRUCTIONS } = request;
  const segments = bind ? (await bindFiles(files, bind)).segments : await segmentsOf(files);
  const own = segments.filter(({ library }) => !library);
  if (own.length === 0) throw new UserError("every file is a library; a program's own have no / at the start");
  await installLibraries(client, segments);
  const hasMain = own.some(({ directory, object }) => directory === "" && object.name === "main");
  const settings = { checkLinks: true, maxInstructions, quantum, eager };
  const launch = await prepareProgram(client, own, start || (hasMain ? "main" : ""), settings);
  const [process] = await client.start([{ ...launch, name: printable(name || launch.name) }]);
  return process;
}

async function installLibraries(client: Client, segments: AssembledSegment[]): Promise<void> {
  const libraries = segments.filter(({ library }) => library);
  const parts = libraries.map(({ object, directory }) => ({ object, directory: directory.slice(1) }));
  if (parts.length > 0) await client.install(parts, "/");
}
