// Describes one thing, in the tooltip or in the sidebar.
"use strict";

function card(title, text, facts) {
  const rows = Object.entries(facts).filter(([, value]) => value);
  return [
    html("h3", {}, title),
    html("pre", { class: "fields" }, text),
    html(
      "dl",
      {},
      rows.flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]),
    ),
  ];
}

function describeMessage(trace, message) {
  const { time, arrived, read } = message;
  const after = (later, earlier) => `${trace.moment(later)} (+${trace.duration(later - earlier)})`;
  return card(`${message.type} ${message.kind}`, message.fields, {
    from: message.from.fullName,
    to: message.to?.fullName ?? message.receiverName ?? "an agent that is left out",
    size: scaled(message.bytes, "B"),
    category: message.category,
    sent: trace.moment(time),
    arrived: arrived === null ? "never" : after(arrived, time),
    read: arrived !== null && read !== arrived && (read === null ? "never" : after(read, arrived)),
  });
}

function describeState(trace, agent, state) {
  const end = trace.endOf(agent.states, agent.states.indexOf(state));
  return card(`${agent.name}: ${state.activity}`, state.detail, {
    category: state.category,
    since: trace.moment(state.time),
    for: trace.duration(end - state.time),
  });
}

function describeAgent(trace, agent) {
  const traffic = (end) => {
    const messages = trace.messages.filter((message) => message[end] === agent);
    return `${counted(messages.length, "message")}, ${scaled(
      messages.reduce((sum, each) => sum + each.bytes, 0),
      "B",
    )}`;
  };
  const note = agent.isChosen ? "" : "The trace has only its messages with the chosen agents.";
  return card(agent.name, note, { host: agent.host.name, sent: traffic("from"), received: traffic("to") });
}

function useOf(gauge, value) {
  return scaled(value, gauge.unit) + (gauge.capacity ? ` (${percent(value / gauge.capacity)})` : "");
}

function describeGauge(view, gauge, time) {
  return card(gauge.kind === "cpu" ? `CPU of ${gauge.name}` : gauge.name, "", {
    capacity: gauge.capacity && scaled(gauge.capacity, gauge.unit),
    here: time !== undefined && useOf(gauge, gauge.at(time)),
    "mean in view": useOf(gauge, gauge.mean(view.from, view.to)),
    "peak of the trace": useOf(gauge, gauge.peak),
  });
}

function describeHost(view, { name, agents, cpu }) {
  return card(name, "", {
    agents: clip(agents.map((agent) => agent.name).join(", "), 300) || "none",
    "CPU in view": cpu && useOf(cpu, cpu.mean(view.from, view.to)),
  });
}

function describe(view, { message, agent, state, mark, step, gauges, time, host, flow }) {
  const { trace } = view;
  if (message) return describeMessage(trace, message);
  if (state) return describeState(trace, agent, state);
  if (mark) return card(`${agent.name}: ${mark.kind}`, mark.text, { at: trace.moment(mark.time) });
  if (step)
    return card(`Step ${step.time}`, step.text, {
      agent: step.agent.fullName,
      "its clock": seconds(step.clock),
    });
  if (gauges) return gauges.flatMap((gauge) => describeGauge(view, gauge, time));
  if (host) return describeHost(view, host);
  if (flow)
    return card(flow.name, "", {
      "in view": `${counted(flow.messages, "message")}, ${scaled(flow.bytes, "B")}`,
    });
  return describeAgent(trace, agent);
}

/** Hides it if there is no subject. */
function showTooltip(view, subject, event) {
  const tooltip = byId("tooltip");
  tooltip.hidden = !subject;
  if (!subject) return;
  tooltip.replaceChildren(...describe(view, subject));
  tooltip.style.left = tooltip.style.top = "0";
  const beside = (point, size, room) =>
    `${Math.max(point + 14 + size < room ? point + 14 : point - 14 - size, 0)}px`;
  const { offsetWidth, offsetHeight } = tooltip;
  tooltip.style.left = beside(event.clientX, offsetWidth, innerWidth);
  tooltip.style.top = beside(event.clientY, offsetHeight, innerHeight);
}

/** Makes an element tell of its subject when it is pointed at or clicked. */
function telling(view, subject) {
  return {
    pointermove: (event) => showTooltip(view, event.buttons ? null : subject, event),
    pointerleave: () => showTooltip(view, null),
    click: () => view.update({ selected: subject }),
  };
}
