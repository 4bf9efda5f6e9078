/* A large scenario as a whole: flows along the streets, discs where things happen, and marks for what was left. */

/** A mark of a fixed size on a canvas. `options.paint(pen, radius)` draws it about the origin. */
wayshare.Mark = L.CircleMarker.extend({
  _updatePath() {
    const pen = this._renderer._ctx;
    if (!this._renderer._drawing || this._empty()) return;
    pen.save();
    pen.translate(this._point.x, this._point.y);
    pen.setLineDash([]);
    pen.beginPath();
    pen.globalAlpha = this.options.opacity;
    this.options.paint(pen, this._radius);
    pen.restore();
  },
});

wayshare.Overview = class {
  static THIN = 1.2; // pixels, of the least flow
  static WIDE = 9; // pixels, of a busy street on either side
  static GROWTH = 0.7; // width goes as this power of the flow, so that one parcel can be seen beside fifty
  static STRIPE = 1.3; // pixels: the thinnest core or rim of a flow that is drawn in its own colour
  static LARGEST = 15; // pixels: the radius of the busiest disc
  static COVER = 0.022; // the share of the map that all discs together may hide

  constructor(view) {
    const { element } = wayshare, { map } = view;
    Object.assign(this, { view, bands: [], discs: [], left: [], gained: [] });
    this.layer = L.layerGroup().addTo(map);
    this.choice = wayshare.control(map, "topright", Object.assign(element("div", "ws-switch"), { hidden: true }));
    this.choice.append(...["Flows", "Difference"].map((text, n) => Object.assign(element("button", "", text), { onclick: () => view.tell("difference", n > 0) })));
    this.key = wayshare.control(map, "topright", Object.assign(element("div", "ws-key"), { hidden: true }));
    map.on("zoomend resize", () => view.isOverview && view.drawn.picture === view.picture && (this.draw(), view.transit.drawOffered(), view.pins.draw())); // sizes are in pixels
  }

  draw() {
    const { view } = this, { picture, isOverview } = view, other = picture && view.others[0];
    const difference = Boolean(view.difference && other);
    this.layer.clearLayers();
    Object.assign(this, { bands: [], strokes: [], discs: [], left: [], gained: [], quiet: view.follow !== null });
    this.choice.hidden = !isOverview || !other;
    this.key.hidden = true;
    [...this.choice.children].forEach((button, n) => (button.ariaPressed = `${difference === n > 0}`));
    if (!isOverview) return;
    if (picture) difference ? this.drawDifference(other) : this.drawFlows();
    if (!difference) this.drawPlaces();
    if (picture && !difference) this.drawDiscs();
    if (picture) this.drawOutcomes(other, difference);
  }

  /** Widths are on one scale for all sides. */
  drawFlows() {
    const { picture, others } = this.view, { flows, KINDS } = wayshare, { noun, ...words } = picture.flow;
    const busy = Math.max(...[picture, ...others].map((one) => flows.of(one).busy));
    const told = (counts) => counts.flatMap((count, n) => (count ? `${wayshare.counted(count, noun)} ${words[KINDS[n]]}` : [])).join("\n");
    this.drawBands(flows.of(picture).segments, busy, KINDS, told, wayshare.counted(busy, noun));
  }

  drawDifference(other) {
    const { flows, counted } = wayshare, ours = flows.beyond(this.view.picture, other);
    const busy = Math.max(ours.busy, flows.beyond(other, this.view.picture).busy);
    const told = ([count]) => `${counted(count, "trip")} more than on the other map`;
    this.drawBands(ours.segments, busy, ["more"], told, told([busy]));
    if (!busy) this.key.replaceChildren("Both maps have the same traffic.");
  }

  /** A street's width tells its whole flow, and each kind lies within the one before it. */
  drawBands(segments, busy, kinds, told, most) {
    const { view } = this, { THIN, WIDE, GROWTH } = wayshare.Overview, room = Math.min(view.map.getSize().x / 600, 1);
    const unit = Math.min(room * WIDE / busy ** GROWTH, 1.3), width = (count) => Math.min(Math.max(unit * count ** GROWTH, THIN), 2 * WIDE);
    this.bands = wayshare.flows.bands(segments);
    for (const { counts, lines } of this.bands) for (const [kind, weight] of this.stripes(counts, width)) {
      const opacity = kinds[kind] === "plain" ? Math.min(0.3 + weight / 4, 1) : 1; // the many thin ones stand back
      const style = { renderer: view.canvas, weight, opacity, color: view.inks[this.quiet ? "faded" : kinds[kind]], smoothFactor: 1.3, kind };
      this.strokes.push(L.polyline(lines, style));
      view.explain(this.strokes.at(-1), told(counts));
    }
    for (const stroke of this.strokes.sort((a, b) => a.options.kind - b.options.kind)) stroke.addTo(this.layer);
    for (const stroke of this.strokes.filter(({ options }) => kinds[options.kind] === "riding")) {
      wayshare.Transit.sleepers(stroke.getLatLngs(), stroke.options).addTo(this.layer);
    }
    const wedge = wayshare.element("i");
    wedge.style.cssText = `height: ${width(busy)}px; color: ${view.inks[kinds.length > 1 ? "idle" : kinds[0]]}`;
    this.key.replaceChildren(...(busy > 1 ? ["1"] : []), wedge, most);
    this.key.hidden = false;
  }

  /** [kind, width] from the outside in. A core or a rim too thin to be seen would only muddy the colours, so the larger kind takes all.
   * A van's load would leave nothing to be seen of a carrier's, so it is only a pale bed for the rest. */
  stripes(counts, width) {
    if (counts.length === 1) return [[0, width(counts[0])]];
    const { STRIPE } = wayshare.Overview, [hired, plain, marked, riding] = counts, bed = hired ? [[0, width(hired + plain + marked)]] : [];
    if (riding) return [[3, width(riding) + 2 * STRIPE]];
    if (!plain && !marked) return bed;
    const whole = width(plain + marked), core = whole * marked / (plain + marked);
    if (Math.min(core, (whole - core) / 2) >= STRIPE) return [...bed, [1, whole], [2, core]];
    return [...bed, [marked >= plain ? 2 : 1, whole]];
  }

  add(point, radius, text, paint, id) {
    const { view } = this, options = { renderer: view.canvas, radius, weight: 4, opacity: this.quiet ? 0.25 : 1, paint, bubblingMouseEvents: false };
    const mark = new wayshare.Mark(point, options).addTo(this.layer);
    view.explain(mark, text);
    return mark.on("click", () => (id === undefined ? view.fire("spot", { point }) : view.fire("pick", { id, point })));
  }

  /** A dot where each trip starts, and a square for each relay point or facility. */
  drawPlaces() {
    const { markers, picture, inks } = this.view;
    const dot = (pen, radius) => (pen.arc(0, 0, radius, 0, 7), (pen.globalAlpha *= picture ? 0.5 : 0.7), (pen.fillStyle = inks.idle), pen.fill());
    const square = (pen, radius) => {
      pen.rect(-radius, -radius, 2 * radius, 2 * radius);
      Object.assign(pen, { fillStyle: inks.paper, strokeStyle: inks.text, lineWidth: 1 });
      pen.fill();
      pen.stroke();
    };
    for (const { point, text, id, key } of markers.filter(({ end, covered, list }) => list && !end && !covered)) {
      if (key === "at") this.add(point, 2, text, square);
      else this.add(point, picture ? 1.4 : 2.5, text, dot, id);
    }
  }

  /** A disc's area tells how much happens there. The smallest lie on top. */
  drawDiscs() {
    const { picture, map, markers } = this.view, { LARGEST, COVER } = wayshare.Overview, size = map.getSize(), holdings = new Map(picture.holdings);
    const stores = new Map(markers.filter(({ id }) => holdings.has(id)).map(({ id, point }) => [`${point}`, `${id}. ${holdings.get(id)}\n`]));
    const events = wayshare.gathered(picture.events.filter(({ sign }) => !wayshare.Pins.PINNED.includes(sign))).sort((a, b) => b.size - a.size)
      .map((event) => ({ ...event, text: (stores.get(`${event.point}`) ?? "") + event.text }));
    const total = events.reduce((sum, event) => sum + event.size, 0);
    const unit = Math.min(LARGEST / Math.sqrt(events[0]?.size), Math.sqrt(COVER * size.x * size.y / Math.PI / total), 4);
    const radiusOf = (size) => Math.min(Math.max(unit * Math.sqrt(size), 2), 1.3 * LARGEST);
    for (const { point, hollow, size, text, more } of this.merged(events, radiusOf)) {
      const near = more ? `\nWith ${wayshare.counted(more, "other place")} nearby: zoom in to part them.` : "";
      const disc = this.add(this.besideDiscs(point, radiusOf(size)), radiusOf(size), text + near, (pen, radius) => {
        pen.arc(0, 0, radius, 0, 7);
        Object.assign(pen, { fillStyle: hollow ? "#fff" : "#ffd23f", strokeStyle: "#1d2329", lineWidth: radius < 4 ? 0.7 : 1.1 });
        pen.fill();
        pen.stroke();
        Object.assign(pen, { fillStyle: "#1d2329", font: `700 ${radius < 11 ? 9 : 11}px system-ui, sans-serif`, textAlign: "center", textBaseline: "middle" });
        if (pen.measureText(size).width / 2 + 1.2 < radius && radius > 5.5) pen.fillText(size, 0, 0.5);
      });
      this.discs.push(Object.assign(disc, { size }));
    }
  }

  /** At this zoom, a disc joins a larger one of its colour that it would mostly hide, or be hidden by. `events` come largest first. */
  merged(events, radiusOf) {
    const discs = [];
    for (const event of events) {
      const at = this.view.map.project(event.point), hollow = ["alight", "shortage", "split"].includes(event.sign);
      const host = discs.find((disc) => disc.hollow === hollow && disc.at.distanceTo(at) < disc.radius + radiusOf(event.size) / 2);
      if (host) Object.assign(host, { size: host.size + event.size, more: host.more + !host.at.equals(at) });
      else discs.push({ ...event, at, hollow, radius: radiusOf(event.size), more: 0 });
    }
    return discs.sort((a, b) => b.size - a.size);
  }

  /** A cross where cargo was left, and a ring where this side alone delivers it. The difference has only what differs. */
  drawOutcomes(other, difference) {
    const { markers, picture, inks } = this.view, ours = new Map(picture.unserved), theirs = new Map(other?.unserved);
    const starts = markers.filter(({ key }) => key === "origin"), size = ours.size + theirs.size > 150 ? 2.6 : 3.4;
    const outlined = (colour, trace) => (pen, radius) => {
      trace(pen, radius);
      for (const [strokeStyle, lineWidth] of [[inks.paper, 4], [colour, 2]]) Object.assign(pen, { strokeStyle, lineWidth, lineCap: "round" }).stroke();
    };
    const cross = outlined(inks.left, (pen, r) => [r, -r].forEach((y) => (pen.moveTo(-r, y), pen.lineTo(r, -y))));
    const ring = outlined(inks.gained, (pen, r) => (pen.arc(0, 0, r, 0, 7), (pen.fillStyle = inks.paper), pen.fill()));
    this.left = starts.filter(({ id }) => ours.has(id) && !(difference && theirs.has(id)))
      .map(({ point, id, text }) => this.add(this.besideDiscs(point, size), size, `${text}\nNot delivered. ${ours.get(id)}`, cross, id));
    this.gained = starts.filter(({ id }) => theirs.has(id) && !ours.has(id))
      .map(({ point, id, text }) => this.add(this.besideDiscs(point, size), size + 0.6, `${text}\nDelivered here, but not on the other map.`, ring, id));
  }

  /** A mark that would hide a disc's number stands on that disc's rim. */
  besideDiscs(point, radius) {
    const { map } = this.view, at = map.project(point), centre = (disc) => map.project(disc.getLatLng());
    const disc = this.discs.find((one) => centre(one).distanceTo(at) < one.getRadius());
    if (!disc) return point;
    const away = at.equals(centre(disc)) ? L.point(1, -1) : at.subtract(centre(disc));
    return map.unproject(centre(disc).add(away.multiplyBy((disc.getRadius() + radius / 2) / away.distanceTo([0, 0]))));
  }
};
