// The console as a static site: the same pages, with the system in a worker.
import "../styles/all.js";
import "./site.css";
import { render } from "preact";
import { messageOf } from "../../../libs/util/errors.js";
import { setTransport } from "../api.js";
import { MenuItem } from "../components/popover.js";
import { sentence } from "../format.js";
import { welcome } from "../lessons/first-visit.js";
import { App } from "../shell/app.js";
import { Site, type SiteParts } from "./context.js";
import { endEveryProcess, Notices, showNotice } from "./notices.js";
import { isSharedAddress, openAddress } from "./open-address.js";
import { ShareButton } from "./share.js";
import { StartAfresh } from "./start-afresh.js";
import { Tabs } from "./tabs.js";

const showFailure = (error: unknown): void => showNotice({ text: sentence(messageOf(error)), bad: true });

const tabs = new Tabs(showFailure);
setTransport(tabs.connection);

const parts: SiteParts = {
  share: <ShareButton />,
  notices: <Notices />,
  menuItems: <MenuItem onClick={() => endEveryProcess().catch(showFailure)}>End every process</MenuItem>,
  StartAfresh: ({ onClose }) => <StartAfresh tabs={tabs} onClose={onClose} />,
};

addEventListener("hashchange", ({ newURL }) => {
  const { hash } = new URL(newURL);
  if (isSharedAddress(hash)) openAddress(hash);
});
if (isSharedAddress(location.hash)) await openAddress(location.hash);
welcome();

const root = document.getElementById("console") as HTMLElement;
root.replaceChildren();
render(
  <Site.Provider value={parts}>
    <App />
  </Site.Provider>,
  root,
);
