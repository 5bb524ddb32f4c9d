import "@fontsource-variable/inter/wght.css";
import "@fontsource-variable/jetbrains-mono/wght.css";
import "./styles/theme.css";
import "./styles/controls.css";
import { render } from "preact";
import { App } from "./shell/app.js";

render(<App />, document.getElementById("console") as HTMLElement);
