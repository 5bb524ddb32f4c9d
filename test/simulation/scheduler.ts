// Simulated time: what happens next, in an order that only the seed decides.
import { setImmediate as nextTurn } from "node:timers/promises";
import { Random } from "../../libs/util/random.js";

export class SimulationRandom extends Random {
  chance(probability) {
    return this.fraction() < probability;
  }

  /** Both ends included. */
  between(least, most) {
    return least + this.below(most - least + 1);
  }

  pick(items) {
    return items[this.below(items.length)];
  }
}

export class Scheduler {
  ticks = 0;
  /** The services' and the network's tasks. With none, the system is at rest and only its users can wake it. */
  systemTasks = 0;
  /** Soonest last. */
  tasks = [];

  after(ticks, work, ofSystem = true) {
    const task = { due: this.ticks + ticks, work, ofSystem };
    this.tasks.splice(this.tasks.findLastIndex((other) => other.due > task.due) + 1, 0, task);
    if (ofSystem) this.systemTasks++;
  }

  sleep(ticks, ofSystem = true) {
    return new Promise((wake) => this.after(ticks, wake, ofSystem));
  }

  /** Does the next task, and all that its promises set off. False if there is none. */
  async step() {
    const task = this.tasks.pop();
    if (!task) return false;
    this.ticks = task.due;
    if (task.ofSystem) this.systemTasks--;
    await task.work();
    await nextTurn();
    return true;
  }
}
