// The daemon that a command starts in the background, with the data directory as its argument.
import { loggerFor } from "../../util/node/logger.js";
import { DataDirectory } from "../data-directory.js";
import { Daemon } from "./daemon.js";
import { onParentGone, reportToParent } from "./parent.js";

try {
  const logger = loggerFor("keeper");
  const daemon = await Daemon.elect(DataDirectory.open(process.argv[2], { mustExist: true }), {
    onNotice: logger.warn,
  });
  await reportToParent();
  if (daemon) {
    onParentGone(() => daemon.release("starter"));
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => void daemon.stop());
    await daemon.stopped;
  }
  process.exit(0);
} catch (error) {
  console.error(error);
  await reportToParent(error);
  process.exit(1);
}
