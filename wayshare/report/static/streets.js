/* The named streets of an area, and their names on the map. */

/** Each street has a `name`, its `lines`, their `bounds` and `length`, and a `weight`. The weightiest come first.
 * Pieces of one name that lie far apart are different streets, as in two towns on one map. */
wayshare.namedStreets = (map, drawings) => {
  const WEIGHTS = { major: 6, middle: 4, minor: 1, cycleways: 0.3, footways: 0.5 }; // of a metre, by the street's class
  const APART = 0.006; // degrees: some 600 m
  const pieces = new Map();
  for (const drawing of drawings) {
    for (const [group, names] of Object.entries(drawing?.names ?? {})) {
      names.forEach((name, n) => name && (pieces.get(name) ?? pieces.set(name, []).get(name)).push([drawing[group][n], WEIGHTS[group]]));
    }
  }
  const reach = drawings[0].geographic ? APART : Infinity;
  const near = (a, b) => Math.max(a.getSouth() - b.getNorth(), b.getSouth() - a.getNorth(), a.getWest() - b.getEast(), b.getWest() - a.getEast()) < reach;
  return [...pieces].flatMap(([name, own]) => {
    let streets = [];
    for (const [line, weight] of own) {
      const bounds = L.latLngBounds(line), length = map.distance(line[0], line.at(-1));
      const piece = { name: name.replaceAll(";", " / "), lines: [line], bounds, length, weight: weight * length };
      const [street, ...others] = [...streets.filter((other) => near(other.bounds, bounds)), piece];
      for (const other of others) {
        street.lines.push(...other.lines);
        street.bounds.extend(other.bounds);
        street.length += other.length;
        street.weight += other.weight;
      }
      streets = [...streets.filter((other) => other !== street && !others.includes(other)), street];
    }
    return streets;
  }).sort((a, b) => b.weight - a.weight);
};

/** Writes the weightiest streets' names along them, each where it runs straight and nothing else is in the way. */
wayshare.StreetNames = class {
  static ROOM = 20_000; // square pixels of map for each name
  static BEND = 5; // pixels by which a street may stray from the straight line that its name follows
  static GAP = 15; // pixels between two names
  static ASIDE = 9; // pixels between a street and its name, so that a route on it stays in sight
  static CELL = 8; // pixels, of the grid on which routes are kept clear
  static LONGEST = 36; // characters; and one letter or a bare number tells nothing
  static OVER = 0.3; // the share of a name that may lie over an overview's flows, which are everywhere

  constructor(view) {
    Object.assign(this, { view, placed: [], hidden: false });
    this.sheet = new wayshare.Sheet(view.map, "names", 440, (pen) => this.paint(pen));
  }

  /** A street's lines joined end to end, projected at zoom 0. */
  chains(street) {
    const ends = new Map(), unused = new Set(street.lines), chains = [];
    for (const line of street.lines) for (const end of [line[0], line.at(-1)]) ends.set(`${end}`, [...(ends.get(`${end}`) ?? []), line]);
    for (const first of unused) {
      unused.delete(first);
      const chain = [...first];
      for (let side = 0; side < 2; side++, chain.reverse()) {
        for (let next; (next = ends.get(`${chain.at(-1)}`).find((line) => unused.has(line))); unused.delete(next)) {
          chain.push(...(`${next[0]}` === `${chain.at(-1)}` ? next : [...next].reverse()).slice(1));
        }
      }
      chains.push(chain.map((point) => this.view.map.project(point, 0)));
    }
    return chains;
  }

  /** Where a name of this width could stand, the longest straight stretches first. */
  * spots(street, width, frame) {
    const { BEND, ASIDE } = wayshare.StreetNames, stretches = [];
    for (const chain of (street.chains ??= this.chains(street))) {
      const corners = L.LineUtil.simplify(chain.map((point) => this.sheet.at(point)), BEND);
      stretches.push(...corners.slice(1).map((end, n) => L.LineUtil.clipSegment(corners[n], end, frame)).filter(Boolean));
    }
    const length = ([a, b]) => a.distanceTo(b);
    for (const stretch of stretches.filter((one) => length(one) > 0.7 * width).sort((a, b) => length(b) - length(a))) {
      const [a, b] = stretch.sort((p, q) => p.x - q.x), along = b.subtract(a).divideBy(length(stretch));
      for (const share of length(stretch) > 1.6 * width ? [0.5, 0.3, 0.7] : [0.5]) {
        for (const aside of [ASIDE, -ASIDE]) {
          const centre = a.add(b.subtract(a).multiplyBy(share)).add([along.y * aside, -along.x * aside]), count = Math.ceil(width / 5);
          const dots = Array.from({ length: count + 1 }, (_, n) => centre.add(along.multiplyBy(width * (n / count - 0.5))));
          yield { centre, angle: Math.atan2(along.y, along.x), dots };
        }
      }
    }
  }

  cell({ x, y }) {
    const { CELL } = wayshare.StreetNames;
    return Math.round(x / CELL) * 65_536 + Math.round(y / CELL);
  }

  /** The cells through which the routes pass. */
  routeCells(frame) {
    const { picture, map } = this.view, cells = new Set();
    const points = picture?.corners.map((corner) => map.latLngToLayerPoint(corner));
    for (const way of picture?.ways ?? []) {
      const corners = way.map((corner) => points[corner]);
      for (const [a, b] of corners.slice(1).map((end, n) => L.LineUtil.clipSegment(corners[n], end, frame)).filter(Boolean)) {
        const steps = Math.ceil(a.distanceTo(b) / 3) || 1;
        for (let n = 0; n <= steps; n++) cells.add(this.cell(a.add(b.subtract(a).multiplyBy(n / steps))));
      }
    }
    return cells;
  }

  paint(pen) {
    const { view } = this, { map, inks } = view, { ROOM, GAP, LONGEST, OVER } = wayshare.StreetNames;
    this.placed = [];
    if (this.hidden || !view.streets.length) return;
    const size = map.getSize(), corner = map.containerPointToLayerPoint([0, 0]), inView = map.getBounds();
    const frame = L.bounds(corner.add([8, 8]), corner.add(size).subtract([8, 8]));
    const boxes = view.occupied().map((box) => L.bounds(box.min.add(corner).subtract([6, 6]), box.max.add(corner).add([6, 6])));
    const routes = this.routeCells(frame);
    const free = (dot) => frame.contains(dot) && !boxes.some((box) => box.contains(dot))
      && !this.placed.some(({ dots }) => dots.some((other) => other.distanceTo(dot) < GAP));
    Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    Object.assign(pen, { fillStyle: inks.text, strokeStyle: inks.paper, lineWidth: 3 });
    for (const street of view.streets) {
      if (this.placed.length >= size.x * size.y / ROOM / (view.isOverview ? 1.5 : 1)) break;
      if (!inView.intersects(street.bounds) || this.placed.some(({ name }) => name === street.name)) continue;
      const text = street.name.length > LONGEST ? `${street.name.slice(0, LONGEST - 1)}…` : street.name;
      const across = map.project(street.bounds.getSouthWest()).distanceTo(map.project(street.bounds.getNorthEast()));
      if (across < 4 * text.length || /^(\w|\d+)$/.test(text)) continue;
      for (const spot of this.spots(street, pen.measureText(text).width, frame)) {
        const over = spot.dots.filter((dot) => routes.has(this.cell(dot))).length / spot.dots.length;
        if (over > (view.isOverview ? OVER : 0) || !spot.dots.every(free)) continue;
        this.placed.push({ name: street.name, ...spot });
        pen.save();
        pen.translate(spot.centre.x, spot.centre.y);
        pen.rotate(spot.angle);
        pen.strokeText(text, 0, 0);
        pen.fillText(text, 0, 0);
        pen.restore();
        break;
      }
    }
  }
};
