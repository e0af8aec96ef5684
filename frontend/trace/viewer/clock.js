// The strip that shows the whole trace and chooses a span of it, with the buttons and keys that do the same.
"use strict";

class Clock extends Plot {
  constructor(view) {
    super(view, byId("overview"));
    const timeOf = (event) =>
      this.trace.start +
      clamp((event.offsetX - LABEL_WIDTH) / (this.right - LABEL_WIDTH), 0, 1) * this.trace.span;
    let anchor = 0;
    this.canvas.addEventListener("pointerdown", (event) => (anchor = timeOf(event)));
    onDrag(
      this.canvas,
      (event) => view.show(Math.min(anchor, timeOf(event)), Math.max(anchor, timeOf(event))),
      () => view.show(anchor - view.span / 2, anchor + view.span / 2),
    );
    this.#listenToButtonsAndKeys();
    view.onChange(() => {
      byId("clock").hidden = view.tab === "sequence";
      if (view.tab !== "sequence") this.#draw();
    });
  }

  #listenToButtonsAndKeys() {
    const { view } = this;
    const actions = new Map([
      ["+", () => view.zoom(0.5)],
      ["=", () => view.zoom(0.5)],
      ["-", () => view.zoom(2)],
      ["0", () => view.show(this.trace.start, this.trace.end)],
      ["ArrowLeft", () => view.move(-view.span / 5)],
      ["ArrowRight", () => view.move(view.span / 5)],
      ["Escape", () => view.update({ selected: null })],
    ]);
    for (const [id, key] of [
      ["zoom-in", "+"],
      ["zoom-out", "-"],
      ["zoom-all", "0"],
    ]) {
      byId(id).addEventListener("click", actions.get(key));
    }
    addEventListener("keydown", (event) => {
      const isTaken = event.target.matches("#search, select") || event.ctrlKey || event.metaKey || event.altKey;
      if (!isTaken) actions.get(event.key)?.();
    });
  }

  #draw() {
    this.begin();
    const { matching, from, to } = this.view;
    const { start, span } = this.trace;
    const width = this.right - LABEL_WIDTH;
    const xOf = (time) => LABEL_WIDTH + ((time - start) / span) * width;
    const bars = Math.ceil(width / 3);
    const sentBy = (bar) => (bar === 0 ? 0 : countUpTo(matching, start + (bar / bars) * span));
    const counts = Array.from({ length: bars }, (_, bar) => sentBy(bar + 1) - sentBy(bar));
    const most = Math.max(...counts);

    this.box(colour("panel"), LABEL_WIDTH, 5, width, this.height - 10);
    counts.forEach((count, bar) => {
      const height = count && Math.max((count / most) * (this.height - 14), 2);
      this.box(colour("running"), LABEL_WIDTH + (bar * width) / bars, this.height - 5 - height, 2, height);
    });
    const frame = [xOf(from), 4.5, Math.max(xOf(to) - xOf(from), 1), this.height - 9];
    this.pen.strokeStyle = colour("accent");
    this.pen.strokeRect(...frame);
    this.pen.globalAlpha = 0.1;
    this.box(colour("accent"), ...frame);
  }
}
