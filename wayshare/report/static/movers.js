/* Everyone at one moment of a plan, on a canvas of their own. */
wayshare.Movers = class {
  constructor(view) {
    Object.assign(this, { view, tracks: [], time: null, tail: 0, shown: 0 });
    this.key = wayshare.control(view.map, "topright", wayshare.element("div", "ws-key ws-tally"));
    this.sheet = new wayshare.Sheet(view.map, "movers", 640, (pen) => this.paint(pen));
  }

  /** A track is the legs of one mover, with those on which it is carried or follows in a platoon, or of a parcel.
   * It is on the map from its first leg or stop to its last. */
  load() {
    const { picture, markers } = this.view, tracks = new Map();
    const marked = (...symbols) => new Set(markers.filter((marker) => symbols.includes(marker.symbol)).map((marker) => marker.id));
    const cargo = marked("parcel", "robot"), riders = marked("parcel", "robot", "van");
    for (const line of picture?.lines ?? []) {
      for (const name of [line.route, ...line.riders.filter((rider) => riders.has(rider))]) {
        if (!tracks.has(name)) tracks.set(name, { name, legs: [], cargo: cargo.has(name) });
        tracks.get(name).legs.push(line);
      }
    }
    this.tracks = [...tracks.values()].sort((a, b) => a.cargo - b.cargo);
    for (const track of this.tracks) {
      track.legs.sort((a, b) => a.depart - b.depart);
      Object.assign(track, { since: track.legs[0].depart, until: track.legs.at(-1).arrive });
    }
    for (const [start, end, ...names] of picture?.cargo_stops ?? []) {
      for (const track of names.map((name) => tracks.get(name)).filter(Boolean)) {
        Object.assign(track, { since: Math.min(track.since, start), until: Math.max(track.until, end) });
      }
    }
    this.ways = [];
  }

  /** The last of `count` things for which `passed` holds, or the first. */
  static last(count, passed) {
    let low = 0;
    for (let high = count; high - low > 1;) {
      const middle = (low + high) >> 1;
      if (passed(middle)) low = middle;
      else high = middle;
    }
    return low;
  }

  /** The points on the sheet that a leg passes between two times. */
  stretch(leg, since, until) {
    let sum = 0;
    const way = (this.ways[leg.way] ??= { corners: leg.points.map((point) => this.view.map.project(point, 0)) }), { corners } = way;
    const reach = (way.reach ??= corners.map((corner, n) => (sum += n && corner.distanceTo(corners[n - 1]))));
    const [[first, start], [last, end]] = [since, until].map((time) => {
      const goal = reach.at(-1) * Math.min(Math.max(time - leg.depart, 0) / (leg.arrive - leg.depart || 1), 1);
      const n = wayshare.Movers.last(corners.length - 1, (at) => reach[at] <= goal);
      return [n, corners[n].add(corners[n + 1].subtract(corners[n]).multiplyBy((goal - reach[n]) / (reach[n + 1] - reach[n] || 1)))];
    });
    return [start, ...corners.slice(first + 1, last + 1), end].map((point) => this.sheet.at(point));
  }

  paint(pen) {
    const { time, view } = this;
    this.shown = 0;
    if (time === null) return;
    const present = this.tracks.filter(({ since, until }) => since <= time && time <= until)
      .map((track) => [track, track.legs[wayshare.Movers.last(track.legs.length, (n) => track.legs[n].depart <= time)]])
      .filter(([{ name }, leg]) => leg.run === undefined || leg.route !== name || time <= leg.arrive); // a run goes on without its parcels
    this.shown = present.length;
    this.paintVehicles(pen, present);
    if (view.isOverview) return this.paintOverview(pen, present);
    for (const [{ cargo }, leg] of present) {
      const { x, y } = this.stretch(leg, time, time)[0];
      if (!cargo && leg.run !== undefined) {
        wayshare.Transit.paintVehicle(pen, { x, y }, 10, leg.colour, "#fff");
        continue;
      }
      pen.beginPath();
      pen.arc(x, y, cargo ? 4.5 : 10, 0, 7);
      Object.assign(pen, { fillStyle: cargo ? "#ffd23f" : leg.colour, strokeStyle: cargo ? "#1d2329" : "#fff", lineWidth: 2 });
      pen.fill();
      pen.stroke();
    }
  }

  /** The buses and trams that have no parcel aboard. */
  paintVehicles(pen, present) {
    const { time, view: { inks, transit, isOverview } } = this;
    const loaded = new Set(present.filter(([{ name }, leg]) => leg.route === name).map(([, { line, run }]) => `${run} ${line}`));
    this.vehicles = transit.legsAt(time).filter(({ line, run }) => !loaded.has(`${run} ${line}`));
    for (const leg of this.vehicles) wayshare.Transit.paintVehicle(pen, this.stretch(leg, time, time)[0], isOverview ? 3 : 4.5, inks.paper, inks.riding);
  }

  /** Each has a tail, and the colour of its leg's flow. What is carried shows only while it waits. */
  paintOverview(pen, present) {
    const { time, view: { inks, follow } } = this, { KINDS } = wayshare;
    const movers = new Map(["idle", ...KINDS].map((kind) => [kind, []])), halos = [], piles = new Map();
    const circle = ({ x, y }, radius) => (pen.beginPath(), pen.arc(x, y, radius, 0, 2 * Math.PI), pen);
    const disc = (at, radius, fill, rim) => {
      Object.assign(circle(at, radius + 0.5), { fillStyle: rim }).fill();
      Object.assign(circle(at, radius - 0.5), { fillStyle: fill }).fill();
    };
    for (const [{ name, cargo }, leg] of present) {
      if (leg.route !== name) {
        const end = leg.points.at(-1);
        if (!cargo || time <= leg.arrive) continue;
        (piles.get(end) ?? piles.set(end, { at: this.stretch(leg, time, time)[0], count: 0 }).get(end)).count++;
        if (name === follow) halos.push(piles.get(end).at);
        continue;
      }
      const points = this.stretch(leg, time - this.tail, time), load = wayshare.flows.total(leg.flow);
      movers.get(KINDS.findLast((_, kind) => leg.flow[kind]) ?? "idle").push([points, 3 + Math.min(Math.sqrt(load), 5)]);
      if (leg.who.includes(follow)) halos.push(points.at(-1));
    }
    const left = [...piles.values()].reduce((sum, { count }) => sum + count, 0);
    const moving = present.filter(([{ name }, leg]) => leg.route === name).length, tally = `${moving} on the way${left ? `, ${left} waiting (yellow)` : ""}`;
    if (this.key.textContent !== tally) this.key.textContent = tally;
    for (const { at, count } of piles.values()) disc(at, 1 + 2 * Math.sqrt(count), "#ffd23f", "#1d2329");
    for (const [kind, ofKind] of movers) {
      Object.assign(pen, { strokeStyle: inks[kind], lineWidth: kind === "idle" ? 1 : 3, globalAlpha: 0.6, lineJoin: "bevel" });
      for (const [points] of ofKind) {
        pen.beginPath();
        for (const { x, y } of L.LineUtil.simplify(points, 1)) pen.lineTo(x, y);
        pen.stroke();
      }
      pen.globalAlpha = 1;
      const mark = kind === "riding" ? (...look) => wayshare.Transit.paintVehicle(pen, ...look) : disc;
      for (const [points, radius] of ofKind) mark(points.at(-1), radius, inks[kind], inks.paper);
    }
    Object.assign(pen, { strokeStyle: inks.text, lineWidth: 2.5 });
    for (const at of halos) circle(at, 11).stroke();
  }
};
