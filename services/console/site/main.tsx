// The console as a static site: the same pages, with the system in a worker.
import "../styles/all.js";
import { render } from "preact";
import { setTransport } from "../api.js";
import { App } from "../shell/app.js";
import { serveDownloads } from "./downloads.js";
import { Tabs } from "./tabs.js";

const tabs = new Tabs();
setTransport(tabs.connection);
serveDownloads(tabs.connection, alert);

const root = document.getElementById("console") as HTMLElement;
root.replaceChildren();
render(<App />, root);
