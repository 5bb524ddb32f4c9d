import Type from "typebox";
import type { Gateway } from "../gateway.js";
import type { RouteTable } from "../route-table.js";
import { responses } from "../schemas/common.js";
import { LoadTest, Scenario } from "../schemas/load-test.js";

const tags = ["load"];
const response = responses(LoadTest);

export function loadRoutes(api: RouteTable, { loadTests: tests }: Gateway): void {
  api.get(
    "/api/load-test",
    { schema: { tags, summary: "This gateway's latest load test", response } },
    () => tests.latest,
  );

  api.post("/api/load-test", { schema: { tags, summary: "Start a load test", body: Scenario, response } }, ({ body }) =>
    tests.start(body),
  );

  api.post(
    "/api/load-test/stop",
    { schema: { tags, summary: "Stop it, and end its processes", response } },
    async () => {
      await tests.stop();
      return tests.latest;
    },
  );

  const Report = Type.Unsafe<object>({ type: "object", description: "As `ge636 load --json` gives it." });
  api.get("/api/load-test/report", { schema: { tags, summary: "Its whole report", response: responses(Report) } }, () =>
    tests.report(),
  );
}
