// Reads the lines that ../formats/page.cpp writes, each of which is a JSON array.
"use strict";

class Message {
  to = null;
  addressee = null;
  arrived = null;
  read = null;
  receiverName = null;
  #trace;
  #firstPiece;
  #endPiece;
  #fields = null;

  constructor(trace, record) {
    this.#trace = trace;
    this.time = record.time();
    this.id = record.id();
    this.from = trace.agents[record.id()];
    this.kind = record.text();
    this.type = record.text();
    this.bytes = record.number();
    this.category = record.text();
    this.#firstPiece = trace.pieces.length;
    this.#endPiece = record.list(trace.pieces).length;
  }

  /** They are most of a trace, and few are ever looked at, so they are put together on demand. */
  get fields() {
    const { pieces, texts } = this.#trace;
    if (this.#fields === null) {
      const parts = pieces.slice(this.#firstPiece, this.#endPiece).map((piece) => texts[piece]);
      this.#fields = (this.isFailure ? `${this.type}: ` : "") + parts.join("");
    }
    return this.#fields;
  }

  /** Whether it is a reply that carries an error. */
  get isFailure() {
    return this.kind === "failure";
  }
}

class Trace {
  texts = [];
  pieces = [];
  // While the records are read, the first three are indexed by their ids, and may have holes.
  hosts = [];
  agents = [];
  gauges = [];
  routes = [];
  messages = [];
  steps = [];
  leftOut = [];
  /** What the command line has asked for, or null if that is the whole run. */
  selection = null;
  unselectedMessages = 0;
  end = 0;
  length = 0;
  outcome = "cut short";
  failure = "The program was killed before it could finish this trace.";
  #messageById = [];

  constructor(text) {
    // What follows the last line's end is half a line, if anything.
    for (const line of text.split("\n").slice(1, -1)) this.#readLine(JSON.parse(line));
    this.hosts = this.hosts.filter(Boolean);
    this.agents = this.agents.filter(Boolean);
    for (const agent of this.agents) agent.host.agents.push(agent);
    // One that was sent before the window is written when it arrives.
    if (this.selection) this.messages.sort((a, b) => a.time - b.time);
    this.#cutAtLimits();
    const agentByName = new Map(this.agents.map((agent) => [agent.fullName, agent]));
    for (const message of this.messages) {
      message.addressee = message.to ?? agentByName.get(message.receiverName);
    }
  }

  #readLine(line) {
    const kind = line.shift();
    const readRecord = this.#packedReaders[kind];
    if (readRecord) {
      const records = new PackedRecords(line[0], this.texts);
      while (records.next()) readRecord(records);
    } else {
      this.#plainReaders[kind](...line);
    }
  }

  #plainReaders = {
    trace: (_format, program, mode, command, countsSteps) =>
      Object.assign(this, { program, mode, command, countsSteps }),
    selection: (from, until, agents) => (this.selection = { from, until: until ?? Infinity, agents }),
    text: (...texts) => this.texts.push(...texts),
    "left out": (kind, count, kept, since) => this.leftOut.push({ kind, count, kept, since }),
    end: (length, outcome, failure, unselectedMessages) =>
      Object.assign(this, { length, outcome, failure, unselectedMessages }),
  };

  /** Each takes the parts of its record in the order in which they were written. */
  #packedReaders = {
    host: (record) => {
      const id = record.id();
      this.hosts[id] = { id, name: record.text(), agents: [] };
    },
    agent: (record) => {
      const [id, host] = [record.id(), this.hosts[record.id()]];
      const [name, isChosen] = [record.text(), record.id() === 1];
      this.agents[id] = { id, host, name, isChosen, fullName: `${host.name}:${name}`, states: [], marks: [] };
    },
    gauge: (record) => {
      const [id, kind, name, unit] = [record.id(), record.text(), record.text(), record.text()];
      const [capacity, host] = [Number(record.text()), this.hosts[record.id()]];
      this.gauges[id] = new Gauge(kind, name, unit, capacity, host);
      if (kind === "cpu") host.cpu = this.gauges[id];
    },
    route: (record) => {
      const [from, to] = [this.hosts[record.id()], this.hosts[record.id()]];
      const links = record.list().map((id) => this.gauges[id]);
      if (links.every(Boolean)) this.routes.push({ from, to, links });
    },
    state: (record) => {
      const time = this.#reach(record.time());
      const { states } = this.agents[record.id()];
      states.push({ time, activity: record.text(), detail: record.text(), category: record.text() });
    },
    mark: (record) => {
      const time = this.#reach(record.time());
      this.agents[record.id()].marks.push({ time, kind: record.text(), text: record.text() });
    },
    level: (record) => {
      const time = this.#reach(record.time());
      this.gauges[record.id()].set(time, Number(record.text()));
    },
    send: (record) => {
      const message = new Message(this, record);
      this.#reach(message.time);
      this.messages.push((this.#messageById[message.id] = message));
    },
    arrive: (record) => {
      const time = this.#reach(record.time());
      const message = this.#messageById[record.id()];
      message.arrived = time;
      message.to = this.agents[record.id()] ?? null;
    },
    read: (record) => {
      const time = record.time();
      this.#messageById[record.id()].read = time;
    },
    lost: (record) => (this.#messageById[record.id()].receiverName = record.text()),
    step: (record) =>
      this.steps.push({
        time: record.id(),
        agent: this.agents[record.id()],
        clock: Number(record.text()),
        text: record.text(),
        isFault: record.id() === 1,
        isCause: record.id() === 1,
      }),
  };

  #reach(time) {
    if (time > this.end) this.end = time;
    return time;
  }

  /** From when on the records of a kind are left out. */
  cutOf(kind) {
    return this.leftOut.find((each) => each.kind === kind)?.since ?? Infinity;
  }

  /** The trace lasts for `length` from `start`, and the page holds it up to `end`. */
  #cutAtLimits() {
    const { from = 0, until = Infinity } = this.selection ?? {};
    const last = Math.min(Math.max(this.length, this.end), until + (this.countsSteps ? 1 : 0));
    const isCut = this.cutOf("states") < Infinity || this.cutOf("messages") < Infinity;
    this.start = Math.min(from, last);
    this.length = last - this.start;
    this.end = isCut ? Math.min(this.end, last) : last;
    if (this.end <= this.start) this.end = this.start + Math.max(1e-6, this.start * 1e-9);
    this.statesEnd = Math.min(this.cutOf("states"), this.end);
    if (this.cutOf("levels") < Infinity) for (const gauge of this.gauges) gauge.set(this.cutOf("levels"), 0);
  }

  get span() {
    return this.end - this.start;
  }

  moment(time) {
    return this.countsSteps ? `step ${Math.floor(time)}` : seconds(time, 9);
  }

  duration(time) {
    return this.countsSteps ? counted(time, "step") : seconds(time);
  }

  /** When an agent's state ends. */
  endOf(states, index) {
    return states[index + 1]?.time ?? Math.max(this.statesEnd, states[index].time);
  }
}
