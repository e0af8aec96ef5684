// A row of states and marks for each agent, and the messages between the rows.
"use strict";

const MAX_DRAWN_MESSAGES = 2500;
const MAX_LABELLED_MESSAGES = 40;

function distanceToLine(x, y, { x1, y1, x2, y2 }) {
  const [dx, dy] = [x2 - x1, y2 - y1];
  const along = clamp(((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(x - x1 - along * dx, y - y1 - along * dy);
}

/** At most about `most`. The choice is by a hash, so it holds still while the view moves and has no period. */
function sampleOf(messages, most) {
  const share = most / messages.length;
  return share >= 1
    ? messages
    : messages.filter(({ id }) => (Math.imul(id, 0x9e3779b1) >>> 0) / 2 ** 32 < share);
}

class AgentRows extends Rows {
  lines = [];

  constructor(view) {
    super(view, byId("agents"));
    this.rows = this.trace.hosts.flatMap((host) => host.agents);
    this.rows.forEach((agent, index) => (agent.row = index));
    this.completeUntil = Math.min(this.trace.cutOf("messages"), this.trace.cutOf("states"));
    byId("fit").addEventListener("change", () => view.update());
  }

  draw() {
    const fitting = this.pane.clientHeight / this.rows.length;
    const fit = byId("fit");
    fit.parentElement.hidden = fitting >= 14;
    this.rowHeight = clamp(fitting, fit.checked ? 0 : 14, 120);
    this.barHeight = this.rowHeight < 4 ? this.rowHeight : Math.min(this.rowHeight * 0.72, 22);
    this.#scrollToSelection();
    super.draw();
  }

  /** Brings a message that was chosen from the list into sight. */
  #scrollToSelection() {
    const message = this.view.selected?.message;
    if (message && message !== this.followed && this.#endsInSight(message) === 0)
      this.pane.scrollTop = message.from.row * this.rowHeight - this.height / 2;
    this.followed = message;
  }

  #endsInSight({ from, to }) {
    const isInSight = (agent) =>
      agent !== null && Math.abs(this.middleOf(agent) - this.height / 2) <= this.height / 2;
    return isInSight(from) + isInSight(to);
  }

  middleOf(agent) {
    return this.topOf(agent.row + 0.5);
  }

  drawLabel(agent, top) {
    if (agent.row % Math.ceil(13 / this.rowHeight) !== 0) return;
    const y = top + Math.max(this.rowHeight, 13) / 2;
    const ink = colour(this.view.selected?.agent === agent ? "accent" : "ink");
    const taken = this.write(agent.name, 16, y, LABEL_WIDTH - 26, ink);
    this.write(agent.host.name, LABEL_WIDTH - 10, y, LABEL_WIDTH - 36 - taken, colour("faint"), "right");
  }

  drawRows(inSight) {
    const stride = Math.ceil(1 / this.rowHeight);
    for (const [agent] of inSight) if (agent.row % stride === 0) this.#drawStates(agent);
    this.#drawMessages();
    for (const [agent] of inSight) this.#drawMarks(agent);
  }

  #fillOf({ activity, category }) {
    const { groupBy, groups } = this.view;
    return category && groupBy === "category" ? `${groups.category.get(category).colour}88` : colour(activity);
  }

  /** Where states are shorter than a pixel, each pixel shows the one at its start. */
  #drawStates(agent) {
    const { states } = agent;
    const middle = this.middleOf(agent);
    const right = Math.min(this.xOf(this.trace.statesEnd), this.right);
    for (let x = Math.max(this.xOf(states[0]?.time), LABEL_WIDTH), index = -1; x < right;) {
      index = Math.max(countUpTo(states, this.timeAt(x)) - 1, index);
      const state = states[(index = Math.max(index, 0))];
      const width = Math.max(Math.min(this.xOf(this.trace.endOf(states, index)), this.right) - x, 1);
      const gap = width > 4 ? 1 : 0;
      this.box(this.#fillOf(state), x, middle - this.barHeight / 2, width - gap, Math.max(this.barHeight, 1));
      if (width > 60 && this.barHeight >= 13 && state.activity !== "idle") {
        const ink = colour(state.activity === "computing" ? "ink" : "faint");
        this.write(state.category || state.activity, x + 6, middle + 0.5, width - 10, ink);
      }
      x += width;
      index = Math.min(index + 1, states.length - 1);
    }
  }

  #drawMarks(agent) {
    const { pen, view } = this;
    const y = this.middleOf(agent) - this.barHeight / 2;
    let lastX = -Infinity;
    for (const mark of agent.marks.slice(
      countUpTo(agent.marks, view.from - 1e-12),
      countUpTo(agent.marks, view.to),
    )) {
      const x = this.xOf(mark.time);
      const isBad = mark.kind === "fault" || mark.kind === "failure";
      if (x - lastX < 3 && mark.kind !== "failure") continue;
      const size = mark.kind === "failure" ? 7 : Math.min(3.5, this.rowHeight / 3);
      pen.fillStyle = colour(isBad ? "bad" : "faint");
      pen.beginPath();
      for (const [dx, dy] of [
        [-1, -1],
        [1, -1],
        [0, 1],
      ])
        pen.lineTo(x + dx * size, y + dy * size);
      pen.fill();
      lastX = x;
    }
  }

  /** A message without an arrival is a stub toward its receiver. Null if the line is out of sight. */
  #lineOf(message) {
    const [x1, y1] = [this.xOf(message.time), this.middleOf(message.from)];
    const toward = message.addressee?.row < message.from.row ? -1 : 1;
    const [x2, y2] = message.to
      ? [this.xOf(message.arrived), this.middleOf(message.to)]
      : [x1 + 10, y1 + toward * clamp(this.rowHeight * 0.5, 6, 22)];
    if (Math.max(y1, y2) < 0 || Math.min(y1, y2) > this.height) return null;
    // A canvas loses its precision far outside, so a long line is cut to the plot.
    const cut = (x) => (x2 - x1 < 1 ? null : [x, y1 + ((y2 - y1) * (x - x1)) / (x2 - x1)]);
    const start = (x1 < 0 && cut(0)) || [x1, y1];
    const end = (x2 > 2 * this.right && cut(2 * this.right)) || [x2, y2];
    return { message, x1: start[0], y1: start[1], x2: end[0], y2: end[1] };
  }

  #drawMessages() {
    const { view, pen } = this;
    const byEnds = [[], [], []];
    for (const message of view.visible) byEnds[this.#endsInSight(message)].push(message);
    const [, leaving, within] = byEnds;
    // Those that can be followed from end to end come first.
    const room = MAX_DRAWN_MESSAGES - Math.min(within.length, 0.8 * MAX_DRAWN_MESSAGES);
    const drawn = [
      ...sampleOf(leaving, room),
      ...sampleOf(within, MAX_DRAWN_MESSAGES - Math.min(leaving.length, room)),
    ];
    const all = leaving.length + within.length;
    byId("drawn").textContent =
      drawn.length < all ? `${whole(drawn.length)} of ${whole(all)} messages drawn` : "";
    this.lines = drawn.map((message) => this.#lineOf(message)).filter(Boolean);

    const opacities = this.#opacities();
    this.lines.forEach((line, index) => {
      pen.globalAlpha = opacities[index];
      this.#drawLine(
        line,
        view.colourOf(line.message),
        this.lines.length < 400 ? 1.25 : 1,
        opacities[index] > 0.6,
      );
    });
    pen.globalAlpha = 1;
    if (this.lines.length <= MAX_LABELLED_MESSAGES) this.#labelLines();
    const selected = view.selected?.message && this.#lineOf(view.selected.message);
    if (selected) this.#drawLine(selected, colour("ink"), 2.5, true);
  }

  /** Lines are lighter where they crowd, so that the states show through. */
  #opacities() {
    const band = 16;
    const ink = new Float64Array(Math.ceil(this.right / band) + 1);
    const bandOf = (x) => clamp(Math.floor(x / band), 0, ink.length - 1);
    for (const { x1, y1, x2, y2 } of this.lines) {
      const [first, last] = [bandOf(x1), bandOf(x2)];
      const length = Math.hypot((last - first) * band, Math.min(Math.abs(y2 - y1), this.height));
      for (let at = first; at <= last; ++at) ink[at] += length / (last - first + 1);
    }
    return this.lines.map(({ x1, x2 }) =>
      clamp((0.3 * band * this.height) / ink[bandOf((x1 + x2) / 2)], 0.12, 0.95),
    );
  }

  #drawLine({ message, x1, y1, x2, y2 }, stroke, width, hasHead) {
    const { pen } = this;
    const lift = message.to === message.from ? Math.min(this.rowHeight, 30) : 0;
    const [bendX, bendY] = [(x1 + x2) / 2, (y1 + y2) / 2 - lift];
    pen.strokeStyle = pen.fillStyle = stroke;
    pen.lineWidth = width;
    pen.beginPath();
    pen.moveTo(x1, y1);
    if (lift) pen.quadraticCurveTo(bendX, bendY, x2, y2);
    else pen.lineTo(x2, y2);
    pen.stroke();
    pen.beginPath();
    if (message.arrived === null) {
      for (const side of [-3, 3]) {
        pen.moveTo(x2 - 3, y2 - side);
        pen.lineTo(x2 + 3, y2 + side);
      }
      pen.strokeStyle = colour("bad");
      pen.stroke();
    } else if (hasHead) {
      const angle = Math.atan2(y2 - bendY, x2 - bendX);
      const size = 4 + 2 * width;
      pen.moveTo(x2, y2);
      for (const side of [-0.42, 0.42])
        pen.lineTo(x2 - size * Math.cos(angle + side), y2 - size * Math.sin(angle + side));
      pen.fill();
    }
  }

  /** Writes the fields along each line, toward its end, wherever that covers no other label. */
  #labelLines() {
    const { pen } = this;
    const taken = [];
    for (const { message, x1, y1, x2, y2 } of this.lines) {
      const length = Math.hypot(x2 - x1, y2 - y1);
      const room = Math.min(length - 30, 230);
      const before = (distance) => [x2 - ((x2 - x1) * distance) / length, y2 - ((y2 - y1) * distance) / length];
      const points = [0, 0.25, 0.5, 0.75, 1].map((share) => before(18 + share * room));
      const isCovered = taken.some((other) => points.some(([x, y]) => distanceToLine(x, y, other) < 13));
      if (room < 45 || isCovered) continue;
      taken.push({ x1: points[0][0], y1: points[0][1], x2: points[4][0], y2: points[4][1] });
      pen.save();
      pen.translate(...points[2]);
      pen.rotate(Math.atan2(y2 - y1, x2 - x1));
      this.write(message.fields, 0, -8, room, this.view.colourOf(message), "center");
      pen.restore();
    }
  }

  subjectAt(x, y) {
    const agent = this.rows[this.indexAt(y)];
    if (x < LABEL_WIDTH - 5) return agent ? { agent, isFilter: true } : null;
    const barTop = agent && this.middleOf(agent) - this.barHeight / 2;
    const mark = Math.abs(y - barTop) <= 5 && agent.marks[countUpTo(agent.marks, this.timeAt(x + 5)) - 1];
    if (mark && this.xOf(mark.time) >= x - 5) return { agent, mark };

    let [nearest, least] = [null, 4];
    for (const line of this.lines) {
      const distance = distanceToLine(x, y, line);
      if (distance < least) [nearest, least] = [line.message, distance];
    }
    if (nearest) return { message: nearest };
    const state =
      y >= barTop && y <= barTop + this.barHeight && agent.states[countUpTo(agent.states, this.timeAt(x)) - 1];
    return state ? { agent, state } : null;
  }
}
