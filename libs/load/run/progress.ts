// A run's progress on standard error: a bar that is redrawn on a terminal, and an occasional line anywhere else.

import { formatNumber } from "../report/tables.js";
import type { Progress } from "./driver.js";

const BAR_CELLS = 20;
const LINE_EVERY_SECONDS = 5;
const CLEAR_LINE = "\r\x1b[2K";

interface Screen {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

export class ProgressBar {
  private nextLineSeconds = LINE_EVERY_SECONDS;

  /** @param label such as a sweep's point, or "". */
  constructor(
    private readonly screen: Screen,
    private readonly label: string,
  ) {}

  /** For the time before the first process starts. */
  say(text: string): void {
    if (this.screen.isTTY) this.draw(text);
  }

  show({ fraction, seconds, finished, failed, live, linksPerSecond, latencyMs }: Progress): void {
    const filled = Math.floor(fraction * BAR_CELLS);
    const text = [
      `${String(Math.floor(fraction * 100)).padStart(3)}%`,
      `${seconds.toFixed(0)} s`,
      `${formatNumber(linksPerSecond)} links/s`,
      `p99 ${formatNumber(latencyMs.p99)} ms`,
      `${formatNumber(live)} live`,
      `${formatNumber(finished)} finished${failed > 0 ? `  ${formatNumber(failed)} failed` : ""}`,
    ].join("  ");
    if (this.screen.isTTY) this.draw(`${"█".repeat(filled)}${"░".repeat(BAR_CELLS - filled)} ${text}`);
    else if (seconds >= this.nextLineSeconds) {
      this.nextLineSeconds = seconds + LINE_EVERY_SECONDS;
      this.screen.write(`${this.labelled(text)}\n`);
    }
  }

  clear(): void {
    if (this.screen.isTTY) this.screen.write(CLEAR_LINE);
  }

  /** Cut to the screen's width, since a line that wraps cannot be redrawn. */
  private draw(text: string): void {
    this.screen.write(CLEAR_LINE + this.labelled(text).slice(0, (this.screen.columns || 80) - 1));
  }

  private labelled(text: string): string {
    return this.label ? `${this.label}  ${text}` : text;
  }
}
