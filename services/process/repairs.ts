// What `resume --point` asks for. A repair that the linker could not keep is refused here.
import type { Body } from "../../libs/events/event.js";
import { parsePath } from "../../libs/image/paths.js";
import { LINKAGE_ERRORS } from "../../libs/image/supervisor/problems.js";
import { isProperName, isSymbolName, nameAndClass, normalName } from "../../libs/object/names.js";
import { classNamed } from "../../libs/object/object.js";
import { UserError } from "../../libs/util/errors.js";

type Repair = Pick<Body<"ResumeRequested">, "pointSegment" | "pointSymbol">;

/** In the spelling of a link: "alpha" or "alpha data", and "x". Either may be empty, to keep what the link has. */
export function checkedRepair(id: number, suspension: Body<"ProcessSuspended">, given: Repair): Repair {
  const kind = suspension.problem?.kind ?? "";
  if (suspension.inCall || !LINKAGE_ERRORS.includes(kind)) {
    throw new UserError(`process ${id} is not suspended on a link, so none can be pointed elsewhere`);
  }
  let segment = normalName(given.pointSegment.replace(/^\s*<(.*)>\s*$/, "$1"));
  let symbol = normalName(given.pointSymbol.replace(/^\s*\[(.*)\]\s*$/, "$1"));
  // "alpha:data" is how the error listed the segments to choose from.
  if (kind === "ambiguous-name" && segment && !nameAndClass(segment).segmentClass && classNamed(symbol)) {
    [segment, symbol] = [`${segment} ${symbol}`, ""];
  }
  const { name, segmentClass } = nameAndClass(segment);
  if (!segment && !symbol) throw new UserError("say where to point the link: at a segment, a symbol or both");
  if (segment && (name.includes("/") ? parsePath(name).isDirectory : !isProperName(name))) {
    throw new UserError(`${JSON.stringify(given.pointSegment)} cannot be a segment's name or path`);
  }
  if (symbol && !isSymbolName(symbol)) throw new UserError(`${JSON.stringify(given.pointSymbol)} cannot be a symbol`);

  // A process that an earlier release suspended does not say which link failed.
  const link = suspension.link ?? "";
  if (symbol && link.endsWith(">")) {
    throw new UserError(`the link ${link} gives only a descriptor index, so it cannot be pointed at a symbol`);
  }
  if (segment && link.startsWith("[")) {
    throw new UserError(`the link ${link} gives only an offset in its base's segment, so only its symbol can change`);
  }
  return { pointSegment: segmentClass ? `${name} ${segmentClass}` : name, pointSymbol: symbol };
}
