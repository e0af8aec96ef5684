// A row of states and marks for each agent.
"use strict";

class AgentRows extends Rows {
  arrows = new Arrows(this);

  constructor(view) {
    super(view, byId("agents"));
    const agents = this.trace.hosts.flatMap((host) => host.agents);
    this.rows = [true, false].flatMap((wanted) => agents.filter(({ isChosen }) => isChosen === wanted));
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
    if (message && message !== this.followed && this.arrows.endsInSight(message) === 0)
      this.pane.scrollTop = message.from.row * this.rowHeight - this.height / 2;
    this.followed = message;
  }

  middleOf(agent) {
    return this.topOf(agent.row + 0.5);
  }

  drawLabel(agent, top) {
    if (agent.row % Math.ceil(13 / this.rowHeight) !== 0) return;
    const y = top + Math.max(this.rowHeight, 13) / 2;
    const ink = colour(this.view.selected?.agent === agent ? "accent" : agent.isChosen ? "ink" : "faint");
    const taken = this.write(agent.name, 16, y, LABEL_WIDTH - 26, ink);
    this.write(agent.host.name, LABEL_WIDTH - 10, y, LABEL_WIDTH - 36 - taken, colour("faint"), "right");
  }

  drawRows(inSight) {
    const stride = Math.ceil(1 / this.rowHeight);
    for (const [agent] of inSight) if (agent.row % stride === 0) this.#drawStates(agent);
    this.arrows.draw();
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

  subjectAt(x, y) {
    const agent = this.rows[this.indexAt(y)];
    if (x < LABEL_WIDTH - 5) return agent ? { agent, isFilter: true } : null;
    const barTop = agent && this.middleOf(agent) - this.barHeight / 2;
    const mark = Math.abs(y - barTop) <= 5 && agent.marks[countUpTo(agent.marks, this.timeAt(x + 5)) - 1];
    if (mark && this.xOf(mark.time) >= x - 5) return { agent, mark };

    const message = this.arrows.nearest(x, y);
    if (message) return { message };
    const state =
      y >= barTop && y <= barTop + this.barHeight && agent.states[countUpTo(agent.states, this.timeAt(x)) - 1];
    return state ? { agent, state } : null;
  }
}
