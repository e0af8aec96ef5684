// The use of a CPU or a link over time.
"use strict";

class Gauge {
  peak = 0;
  // A page may hold 600,000 changes, which arrays of numbers keep far more cheaply than objects would.
  #times = [];
  #values = [];
  #areas = [];

  constructor(kind, name, unit, capacity, host) {
    Object.assign(this, { kind, name, unit, capacity, host });
  }

  /** In order of time. */
  set(time, value) {
    this.#areas.push(this.#areaAt(this.#times.length - 1, time));
    this.#times.push(time);
    this.#values.push(value);
    this.peak = Math.max(this.peak, value);
  }

  at(time) {
    return this.#values[this.#changeAt(time)] ?? 0;
  }

  mean(from, to) {
    const area = this.#areaAt(this.#changeAt(to), to) - this.#areaAt(this.#changeAt(from), from);
    return Math.max(area, 0) / (to - from);
  }

  /** What counts as full. */
  get scale() {
    return this.capacity || this.peak || 1;
  }

  /** -1 before the first. */
  #changeAt(time) {
    return countWhile(this.#times.length, (index) => this.#times[index] <= time) - 1;
  }

  #areaAt(change, time) {
    return change < 0 ? 0 : this.#areas[change] + this.#values[change] * (time - this.#times[change]);
  }
}
