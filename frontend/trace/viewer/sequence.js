// A counterexample as a sequence diagram: a row for each step, down to the failure.
"use strict";

const MAX_DRAWN_STEPS = 2000;
const STEP_HEIGHT = 26;

class SequenceDiagram {
  constructor(view) {
    this.view = view;
    this.trace = view.trace;
    const causesOnly = byId("causes-only");
    causesOnly.checked = this.trace.steps.length > 25;
    causesOnly.parentElement.hidden = this.trace.steps.every((step) => step.isCause);
    causesOnly.addEventListener("change", () => view.update());
    view.onChange(() => {
      const key = [causesOnly.checked, view.groupBy, innerWidth].join();
      if (view.tab !== "sequence") return;
      if (key !== this.drawnFor) this.#draw(causesOnly.checked);
      this.drawnFor = key;
      this.#showSelection();
    });
  }

  #showSelection() {
    const message = this.view.selected?.message;
    const isChosen = (row) => Boolean(message) && row.message === message;
    for (const row of this.rows) row.element.classList.toggle("selected", isChosen(row));
    const chosen = this.rows.filter(isChosen);
    const diagram = byId("diagram");
    const isInSight = ({ y }) => y > diagram.scrollTop && y < diagram.scrollTop + diagram.clientHeight - 50;
    if (message !== this.followed && chosen.length > 0 && !chosen.some(isInSight))
      diagram.scrollTop = chosen[0].y - 100;
    this.followed = message;
  }

  /** Steps, the lines that were logged after them, and the failure. */
  #chooseRows(causesOnly) {
    const { trace } = this;
    const chosen = trace.steps.filter((step) => step.agent && (!causesOnly || step.isCause || step.isFault));
    const steps = chosen.slice(-MAX_DRAWN_STEPS);
    byId("sequence-note").textContent = `${whole(steps.length)} of ${counted(trace.steps.length, "step")}`;

    const messages = new Map(
      trace.messages.flatMap((message) => [
        [message.time, message],
        [message.arrived, message],
      ]),
    );
    const rows = steps.map((step) => {
      const message = messages.get(step.time);
      const kind = step.isFault ? "fault" : step.isCause ? "step" : "aside";
      return { ...step, kind, message, number: step.time, subject: message ? { message } : { step } };
    });
    const kinds = new Map(rows.map((row) => [row.time, row.kind]));
    let failure = { text: trace.failure.split("\n")[0] };
    for (const agent of trace.agents) {
      for (const mark of agent.marks) {
        const row = { ...mark, agent, subject: { agent, mark } };
        if (mark.kind === "failure") failure = row;
        if (mark.kind === "log" && kinds.has(mark.time)) rows.push(row);
      }
    }
    rows.sort((a, b) => a.time - b.time);
    return trace.failure ? [...rows, { ...failure, kind: "failure" }] : rows;
  }

  #draw(causesOnly) {
    const diagram = byId("diagram");
    const rows = (this.rows = this.#chooseRows(causesOnly));
    const acting = new Set(rows.map((row) => row.agent));
    const agents = this.trace.agents.filter((agent) => acting.has(agent));
    this.columnWidth = clamp((diagram.clientWidth - 276) / agents.length, 120, 280);
    this.columns = new Map(agents.map((agent, at) => [agent, 100 + at * this.columnWidth]));
    this.width = Math.max(diagram.clientWidth - 16, 260 + agents.length * this.columnWidth);
    rows.forEach((row, at) => (row.y = (at + 1) * STEP_HEIGHT));
    const height = (rows.length + 1) * STEP_HEIGHT;

    const heads = [...this.columns].flatMap(([agent, x]) => [
      svg("text", { x, y: 20, class: "name" }, clip(agent.name, 18)),
      svg("text", { x, y: 36, class: "faint" }, clip(agent.host.name, 18)),
    ]);
    const lifelines = agents.flatMap((agent) => this.#lifeline(agent, rows, height));
    diagram.replaceChildren(
      svg("svg", { class: "heads", width: this.width, height: 46 }, heads),
      svg(
        "svg",
        { width: this.width, height },
        lifelines,
        this.#arrows(rows),
        rows.map((row) => (row.element = this.#row(row))),
      ),
    );
    diagram.scrollTop = diagram.scrollHeight;
  }

  /** Dashed while the agent is down, and none once it has returned. */
  #lifeline(agent, rows, height) {
    const x = this.columns.get(agent);
    const yOf = (time) => (time === 0 ? 0 : (rows.find((row) => row.number >= time)?.y ?? height));
    const styles = { returned: null, crashed: "lifeline down" };
    const styleOf = (state) => (state && state.activity in styles ? styles[state.activity] : "lifeline");
    const changes = agent.states.filter(
      (state, at) => at === 0 || styleOf(state) !== styleOf(agent.states[at - 1]),
    );
    return changes.filter(styleOf).map((state) => {
      const next = changes[changes.indexOf(state) + 1];
      return svg("line", {
        x1: x,
        x2: x,
        y1: yOf(state.time),
        y2: next ? yOf(next.time) : height,
        class: styleOf(state),
      });
    });
  }

  #arrows(rows) {
    const byStep = new Map(rows.map((row) => [row.number, row]));
    return rows
      .filter(({ message, number }) => message && message.time === number)
      .map(({ message, y }) => {
        const x = this.columns.get(message.from);
        const arrival = byStep.get(message.arrived);
        const toX = this.columns.get(message.addressee) ?? x + 1;
        const side = toX > x ? 1 : -1;
        const attributes = { class: `arrow ${arrival?.kind ?? "aside"}`, stroke: this.view.colourOf(message) };
        if (message.isFailure) attributes["stroke-dasharray"] = "5 3";
        // A message that is not read within these steps ends in the air.
        if (!arrival)
          return svg("path", { ...attributes, d: `M${x},${y} l${side * 44},16`, "stroke-dasharray": "4 3" });
        const [bendX, bendY] = toX === x ? [x - 60, (y + arrival.y) / 2] : [x, y];
        const angle = Math.atan2(arrival.y - bendY, toX - bendX);
        const back = (length, turn) =>
          `${toX - length * Math.cos(angle + turn)},${arrival.y - length * Math.sin(angle + turn)}`;
        const d = `M${x},${y} Q${bendX},${bendY} ${back(5, 0)} M${back(14, 0.3)} L${back(5, 0)} L${back(14, -0.3)}`;
        return svg("path", { ...attributes, d });
      });
  }

  /** A row holds one step, so its words can run on to the right. */
  #row({ agent, y, kind, number, text, message, subject }) {
    const x = this.columns.get(agent) ?? 60;
    const isSend = message && message.time === number;
    const fate =
      isSend && !message.to ? ` to ${message.addressee?.name ?? message.receiverName}, never read` : "";
    const read = message && `reads ${message.isFailure ? message.fields : message.type}`;
    const words = isSend ? message.fields + fate : (read ?? text);
    // The words keep clear of a flat arrow on their side.
    const meetsArrow =
      message?.to &&
      message.arrived - message.time <= 3 &&
      this.columns.get(isSend ? message.addressee : message.from) > x;
    const baseline = y + (meetsArrow ? (isSend ? -3 : 11) : 4);
    return svg(
      "g",
      { class: `row ${kind}`, ...telling(this.view, subject ?? null) },
      svg("rect", { class: "band", x: 0, y: y - STEP_HEIGHT / 2, width: this.width, height: STEP_HEIGHT }),
      svg("text", { class: "faint", x: 40, y: y + 4, "text-anchor": "end" }, String(number ?? "")),
      agent && kind !== "log" && svg("circle", { cx: x, cy: y, r: kind === "failure" ? 6 : 3.5 }),
      svg(
        "text",
        { class: "label", x: x + 11, y: baseline },
        clip(words, Math.floor((this.width - x - 16) / 6.7)),
      ),
    );
  }
}
