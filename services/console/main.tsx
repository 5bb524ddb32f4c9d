import "./styles/all.js";
import { render } from "preact";
import { welcome } from "./lessons/first-visit.js";
import { App } from "./shell/app.js";

welcome();
render(<App />, document.getElementById("console") as HTMLElement);
