// The messages, as arrows between the agents' rows.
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

class Arrows {
  lines = [];

  constructor(rows) {
    this.rows = rows;
    this.view = rows.view;
    this.pen = rows.pen;
  }

  endsInSight({ from, to }) {
    const isInSight = (agent) =>
      agent !== null && Math.abs(this.rows.middleOf(agent) - this.rows.height / 2) <= this.rows.height / 2;
    return isInSight(from) + isInSight(to);
  }

  /** A message without an arrival is a stub toward its receiver. Null if the line is out of sight. */
  #lineOf(message) {
    const [x1, y1] = [this.rows.xOf(message.time), this.rows.middleOf(message.from)];
    const toward = message.addressee?.row < message.from.row ? -1 : 1;
    const [x2, y2] = message.to
      ? [this.rows.xOf(message.arrived), this.rows.middleOf(message.to)]
      : [x1 + 10, y1 + toward * clamp(this.rows.rowHeight * 0.5, 6, 22)];
    if (Math.max(y1, y2) < 0 || Math.min(y1, y2) > this.rows.height) return null;
    // A canvas loses its precision far outside, so a long line is cut to the plot.
    const cut = (x) => (x2 - x1 < 1 ? null : [x, y1 + ((y2 - y1) * (x - x1)) / (x2 - x1)]);
    const start = (x1 < 0 && cut(0)) || [x1, y1];
    const end = (x2 > 2 * this.rows.right && cut(2 * this.rows.right)) || [x2, y2];
    return { message, x1: start[0], y1: start[1], x2: end[0], y2: end[1] };
  }

  draw() {
    const { view, pen } = this;
    const byEnds = [[], [], []];
    for (const message of view.visible) byEnds[this.endsInSight(message)].push(message);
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
    const ink = new Float64Array(Math.ceil(this.rows.right / band) + 1);
    const bandOf = (x) => clamp(Math.floor(x / band), 0, ink.length - 1);
    for (const { x1, y1, x2, y2 } of this.lines) {
      const [first, last] = [bandOf(x1), bandOf(x2)];
      const length = Math.hypot((last - first) * band, Math.min(Math.abs(y2 - y1), this.rows.height));
      for (let at = first; at <= last; ++at) ink[at] += length / (last - first + 1);
    }
    return this.lines.map(({ x1, x2 }) =>
      clamp((0.3 * band * this.rows.height) / ink[bandOf((x1 + x2) / 2)], 0.12, 0.95),
    );
  }

  #drawLine({ message, x1, y1, x2, y2 }, stroke, width, hasHead) {
    const { pen } = this;
    const lift = message.to === message.from ? Math.min(this.rows.rowHeight, 30) : 0;
    const [bendX, bendY] = [(x1 + x2) / 2, (y1 + y2) / 2 - lift];
    pen.strokeStyle = pen.fillStyle = stroke;
    pen.lineWidth = width;
    if (message.isFailure) pen.setLineDash([5, 3]);
    pen.beginPath();
    pen.moveTo(x1, y1);
    if (lift) pen.quadraticCurveTo(bendX, bendY, x2, y2);
    else pen.lineTo(x2, y2);
    pen.stroke();
    if (message.isFailure) pen.setLineDash([]);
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

  /** Writes the fields along each line, toward its end, wherever no other line or label is in the way. */
  #labelLines() {
    const { pen } = this;
    const obstacles = [...this.lines];
    for (const line of this.lines) {
      const { message, x1, y1, x2, y2 } = line;
      const angle = Math.atan2(y2 - y1, x2 - x1);
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      const before = (distance) => [x2 - distance * cos + 8 * sin, y2 - distance * sin - 8 * cos];
      const isFree = ([x, y]) =>
        x > LABEL_WIDTH &&
        x < this.rows.right &&
        obstacles.every((other) => other === line || distanceToLine(x, y, other) > (other.message ? 6 : 12));
      const [margin, longest] = [22, Math.min(Math.hypot(x2 - x1, y2 - y1) - 32, 260)];
      let room = 0;
      while (room < longest && isFree(before(margin + room))) room += 6;
      if (room < 70) continue;
      const [start, end] = [before(margin + room), before(margin)];
      obstacles.push({ x1: start[0], y1: start[1], x2: end[0], y2: end[1] });
      pen.save();
      pen.translate(...end);
      pen.rotate(angle);
      this.rows.write(message.fields, 0, 0, room, this.view.colourOf(message), "right");
      pen.restore();
    }
  }

  /** The message whose line is at that point, or null. */
  nearest(x, y) {
    let [nearest, least] = [null, 4];
    for (const line of this.lines) {
      const distance = distanceToLine(x, y, line);
      if (distance < least) [nearest, least] = [line.message, distance];
    }
    return nearest;
  }
}
