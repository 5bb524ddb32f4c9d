import fc from "fast-check";
import { expect, test } from "vitest";
import { checkRequest } from "./requests.js";
import { RouteTable } from "./route-table.js";
import { Done, responses } from "./schemas/common.js";
import { WindowQuery } from "./schemas/events.js";
import { ResumeRequest } from "./schemas/programs.js";

const raw = { params: {}, search: "", headers: { "content-type": "application/json; charset=utf-8" } };
const query = (search) => checkRequest({ querystring: WindowQuery }, { ...raw, search }).query;
const body = (value) =>
  checkRequest({ body: ResumeRequest }, { ...raw, body: Buffer.from(JSON.stringify(value)) }).body;

test("a query's text becomes the numbers, flags and lists that it spells", () => {
  expect(query("from=7&traced=false&process=3&kind=page&kind=linkage&segment=12")).toEqual({
    from: 7,
    traced: false,
    process: [3],
    kind: ["page", "linkage"],
    segment: "12",
  });
});

test.each([
  "from=",
  "from",
  "from=%20",
  "from=0x10",
  "from=1.5",
  "from=1&from=2",
  "traced=",
  "traced=1",
  "segment=%zz",
])("refuses the query %s", (search) => expect(() => query(search)).toThrow(expect.objectContaining({ status: 400 })));

test("a field of a body is refused, or else keeps its spelling", () => {
  const odd = fc.oneof(fc.constantFrom(null, "", " ", "0", "true", false, true, 0, 1, [], [0], {}), fc.jsonValue());
  const property = fc.property(fc.constantFrom("maxInstructions", "unsnap", "pointSymbol"), odd, (field, value) => {
    let taken;
    try {
      taken = body({ [field]: value })[field];
    } catch (error) {
      expect([error.status, error.message]).toEqual([400, expect.stringContaining(field)]);
      return;
    }
    expect(typeof value).not.toBe("object");
    expect(`${taken}`).toBe(`${value}`);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("finds a fixed name before a parameter, and decodes parameters", () => {
  const table = new RouteTable();
  const schema = { tags: [], summary: "", response: responses(Done) };
  for (const path of ["/api/things/:name", "/api/things/latest"]) table.get(path, { schema }, () => ({}));
  expect(table.find("GET", "/api/things/latest").route.path).toBe("/api/things/latest");
  expect(table.find("GET", "/api/things/a%2Fb").params).toEqual({ name: "a/b" });
  expect(() => table.find("POST", "/api/things/a")).toThrow(/no such route/);
  expect(() => table.find("GET", "/api/things/%zz")).toThrow(/malformed/);
});
