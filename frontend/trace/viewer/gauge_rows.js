// A row for each of some CPUs or links, the busiest first.
"use strict";

class GaugeRows extends Rows {
  rowHeight = 22;

  constructor(view, pane, gauges, rowsInSight) {
    super(view, pane);
    const { start, end } = this.trace;
    this.rows = gauges
      .map((gauge) => ({ gauge, load: gauge.mean(start, end) / (gauge.capacity || 1) }))
      .sort((a, b) => b.load - a.load)
      .map(({ gauge }) => gauge);
    this.completeUntil = this.trace.cutOf("levels");
    pane.hidden = gauges.length === 0;
    pane.style.height = `${Math.min(gauges.length, rowsInSight) * this.rowHeight + 1}px`;
  }

  drawLabel(gauge, top) {
    const y = top + this.rowHeight / 2;
    const mean = gauge.mean(this.view.from, this.view.to);
    const figure = gauge.capacity
      ? percent(mean / gauge.capacity)
      : scaled(Number(mean.toFixed(2)), gauge.unit.split(" ")[0]);
    const taken = this.write(figure, LABEL_WIDTH - 10, y, 70, colour("faint"), "right");
    this.write(
      gauge.kind === "cpu" ? `CPU ${gauge.name}` : gauge.name,
      16,
      y,
      LABEL_WIDTH - 32 - taken,
      colour("ink"),
    );
  }

  /** Each pixel shows the mean over its time, and any use at all shows. */
  drawRows(inSight) {
    const room = this.rowHeight - 5;
    for (const [gauge, top] of inSight) {
      const floor = top + this.rowHeight - 1;
      const fill = colour(gauge.kind === "cpu" ? "cpu" : "link");
      this.box(colour("rule"), LABEL_WIDTH, floor, this.right - LABEL_WIDTH, 1);
      for (let x = LABEL_WIDTH; x < this.right; ++x) {
        const share = Math.min(gauge.mean(this.timeAt(x), this.timeAt(x + 1)) / gauge.scale, 1);
        const height = Math.max(share * room, 1);
        if (share > 0) this.box(fill, x, floor - height, 1, height);
      }
    }
  }

  subjectAt(x, y) {
    const gauge = this.rows[this.indexAt(y)];
    return gauge ? { gauges: [gauge], time: x >= LABEL_WIDTH ? this.timeAt(x) : undefined } : null;
  }
}
