// What the reader has chosen to see. All parts of the page draw from this, and change it through `update`.
"use strict";

const colours = new Map();
/** A colour of page.css. */
const colour = (name) =>
  entry(colours, name, () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim());

class View {
  tab = "timeline";
  query = "";
  hiddenGroups = new Set();
  /** What the details describe: `{message}`, `{agent}`, `{agent, state}`, `{gauge}`, and so on. */
  selected = null;
  #listeners = [];
  #isDue = false;
  #matching = {};

  constructor(trace) {
    this.trace = trace;
    this.from = trace.start;
    this.to = trace.end;
    this.groups = { type: this.#tally("type"), category: this.#tally("category") };
    this.hasCategories = [...this.groups.category.keys()].some(Boolean);
    this.groupBy = this.hasCategories ? "category" : "type";
    if (trace.countsSteps) this.tab = "sequence";
    this.#readAddress();
  }

  onChange(listener) {
    this.#listeners.push(listener);
  }

  /** Many changes within one frame are drawn once. */
  update(changes = {}) {
    Object.assign(this, changes);
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      this.draw();
    });
  }

  draw() {
    for (const listener of this.#listeners) listener();
    clearTimeout(this.addressTimer);
    this.addressTimer = setTimeout(() => this.#writeAddress(), 300);
  }

  get span() {
    return this.to - this.from;
  }

  show(from, to) {
    const { start, end, countsSteps } = this.trace;
    const span = Math.min(Math.max(to - from, countsSteps ? 2 : 1e-8, end * 1e-11), this.trace.span);
    const first = clamp((from + to - span) / 2, start, end - span);
    this.update({ from: first, to: first + span });
  }

  zoom(factor, around = this.from + this.span / 2) {
    this.show(around - (around - this.from) * factor, around + (this.to - around) * factor);
  }

  move(time) {
    this.show(this.from + time, this.to + time);
  }

  colourOf(message) {
    if (message.isFailure) return colour("bad");
    return this.groups[this.groupBy].get(message[this.groupBy]).colour;
  }

  /** The messages that pass the filters, at any time. */
  get matching() {
    const agent = this.selected?.isFilter ? this.selected.agent : null;
    const key = JSON.stringify([this.query, this.groupBy, [...this.hiddenGroups], agent?.id]);
    if (this.#matching.key === key) return this.#matching.messages;
    const query = this.query.trim().toLowerCase();
    const texts = (message) => [
      message.fields,
      message.category,
      message.from.fullName,
      message.addressee?.fullName,
    ];
    const messages = this.trace.messages.filter(
      (message) =>
        !this.hiddenGroups.has(message[this.groupBy]) &&
        (!agent || message.from === agent || message.addressee === agent) &&
        (!query || texts(message).some((text) => text?.toLowerCase().includes(query))),
    );
    this.#matching = { key, messages };
    return messages;
  }

  /** Those of them that are on their way within the span. */
  get visible() {
    const { matching, from, to } = this;
    const cache = this.#matching;
    if (cache.from !== from || cache.to !== to) {
      const visible = matching
        .slice(0, countUpTo(matching, to))
        .filter((each) => (each.arrived ?? each.time) >= from);
      Object.assign(cache, { from, to, visible });
    }
    return cache.visible;
  }

  #tally(property) {
    const groups = new Map();
    const groupOf = (name) => entry(groups, name, () => ({ name, messages: 0, failures: 0, bytes: 0, computing: 0 }));
    for (const message of this.trace.messages) {
      const group = groupOf(message[property]);
      group.messages += 1;
      if (message.isFailure) group.failures += 1;
      group.bytes += message.bytes;
    }
    for (const { states } of property === "category" ? this.trace.agents : []) {
      states.forEach((state, index) => {
        if (state.activity === "computing")
          groupOf(state.category).computing += this.trace.endOf(states, index) - state.time;
      });
    }
    const sorted = [...groups.values()].sort((a, b) => !a.name - !b.name || b.messages - a.messages);
    for (const group of sorted) {
      if (!group.name) group.colour = UNNAMED_COLOUR;
      else if (property === "type" && group.failures === group.messages) group.colour = "var(--bad)";
    }
    const others = sorted.filter((group) => !group.colour);
    const chosen = palette(others.length);
    others.forEach((group, rank) => (group.colour = chosen[rank % chosen.length]));
    return new Map(sorted.map((group) => [group.name, group]));
  }

  // The page's address keeps the tab and the span, so that a reload or a link shows the same.

  #readAddress() {
    const given = new URLSearchParams(location.hash.slice(1));
    if (["timeline", "platform"].includes(given.get("tab"))) this.tab = given.get("tab");
    const [from, to] = [Number(given.get("from")), Number(given.get("to"))];
    if (from < to && Number.isFinite(to - from)) this.show(from, to);
  }

  #writeAddress() {
    const span =
      this.span < this.trace.span ? `&from=${significant(this.from, 12)}&to=${significant(this.to, 12)}` : "";
    history.replaceState(null, "", `#tab=${this.tab}${span}`);
  }
}
