// Puts the page together, once the records after it have loaded.
"use strict";

const LEFT_OUT_NOUNS = {
  marks: "log lines and marks",
  gauges: "links and CPUs",
  levels: "changes in the use of links and CPUs",
};

/** The platform's tab tells of routes. */
function showLeftOut(trace) {
  const parts = trace.leftOut
    .filter(({ kind }) => kind !== "routes")
    .map(({ kind, count, kept, since }) => {
      const when =
        since > 0 && kind !== "agents" && kind !== "gauges" ? `, from ${trace.duration(since)} on` : "";
      return `${whole(count)} of ${whole(count + kept)} ${LEFT_OUT_NOUNS[kind] ?? kind}${when}`;
    });
  byId("left-out").hidden = parts.length === 0;
  byId("left-out").textContent =
    `Left out of this page: ${parts.join("; ")}. A .json or .paje trace has everything.`;
}

function showSelection(trace) {
  if (!trace.selection) return;
  const { from, until, agents } = trace.selection;
  const parts = [
    agents.length > 0 && `of ${clip(agents.join(","), 200)}`,
    from > 0 && `from ${trace.moment(from)}`,
    until < Infinity && `until ${trace.moment(until)}`,
  ];
  const others =
    trace.unselectedMessages > 0 ? ` It leaves out ${counted(trace.unselectedMessages, "message")}.` : "";
  byId("selection").hidden = false;
  byId("selection").textContent = `This is only the trace ${parts.filter(Boolean).join(" ")}.${others}`;
}

function showHeading(trace) {
  const total = (kind, kept) => kept + (trace.leftOut.find((each) => each.kind === kind)?.count ?? 0);
  document.title = byId("title").textContent = `${trace.program} ${trace.mode}`;
  byId("title").title = trace.command;
  byId("outcome").textContent = trace.outcome;
  byId("outcome").classList.toggle("ok", trace.outcome === "ok");
  byId("summary").textContent = [
    trace.duration(trace.countsSteps ? trace.steps.length : trace.length),
    counted(total("agents", trace.agents.length), "agent"),
    counted(total("messages", trace.messages.length), "message"),
  ].join(" · ");
  byId("failure").hidden = !trace.failure;
  byId("failure").textContent = trace.failure;
  showSelection(trace);
  showLeftOut(trace);
}

function showTabs(view) {
  for (const button of document.querySelectorAll("nav button")) {
    const { tab } = button.dataset;
    button.hidden = tab === "sequence" && !view.trace.countsSteps;
    button.addEventListener("click", () => view.update({ tab }));
    view.onChange(() => {
      button.setAttribute("aria-current", view.tab === tab);
      byId(tab).hidden = view.tab !== tab;
    });
  }
}

addEventListener("DOMContentLoaded", () => {
  const records = byId("records");
  const view = new View(new Trace(records.textContent));
  records.remove();
  showHeading(view.trace);
  showTabs(view);
  for (const Part of [Clock, Sidebar, Timeline, PlatformGraph, SequenceDiagram]) new Part(view);
  addEventListener("resize", () => view.update());
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
    colours.clear();
    view.update();
  });
  view.draw();
});
