// The use of a CPU or a link over time.
"use strict";

class Gauge {
  peak = 0;
  /** The time, the value and the area so far of each change. 600,000 objects would be slow to make. */
  #changes = [];

  constructor(kind, name, unit, capacity, host) {
    Object.assign(this, { kind, name, unit, capacity, host });
  }

  /** In order of time. */
  set(time, value) {
    this.#changes.push(time, value, this.#areaAt(this.#changes.length - 3, time));
    this.peak = Math.max(this.peak, value);
  }

  at(time) {
    return this.#changes[this.#changeAt(time) + 1] ?? 0;
  }

  mean(from, to) {
    const area = this.#areaAt(this.#changeAt(to), to) - this.#areaAt(this.#changeAt(from), from);
    return Math.max(area, 0) / (to - from);
  }

  /** What counts as full. */
  get scale() {
    return this.capacity || this.peak || 1;
  }

  /** Where the last change up to that time starts in `#changes`, or -3. */
  #changeAt(time) {
    return 3 * countWhile(this.#changes.length / 3, (index) => this.#changes[3 * index] <= time) - 3;
  }

  #areaAt(at, time) {
    const changes = this.#changes;
    return at < 0 ? 0 : changes[at + 2] + changes[at + 1] * (time - changes[at]);
  }
}
