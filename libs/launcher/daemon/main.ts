// The keeper that a command starts in the background, with the data directory as its argument.
import { loggerFor } from "../../util/node/logger.js";
import { DataDirectory } from "../data-directory.js";
import { Daemon } from "./daemon.js";
import { onParentGone, reportToParent } from "./parent.js";

try {
  const logger = loggerFor("keeper");
  const keeper = await Daemon.elect(DataDirectory.open(process.argv[2], { mustExist: true }), { tell: logger.warn });
  await reportToParent();
  if (keeper) {
    onParentGone(() => keeper.letGo("elector"));
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => void keeper.stop());
    await keeper.stopped;
  }
  process.exit(0);
} catch (error) {
  console.error(error);
  await reportToParent(error);
  process.exit(1);
}
