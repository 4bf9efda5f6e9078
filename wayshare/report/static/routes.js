/* Single routes as lines, in their movers' colours: all of a small plan's, and of an overview those that are followed. */
wayshare.Routes = class {
  constructor(view) {
    this.view = view;
    this.layer = L.layerGroup().addTo(view.map);
  }

  /** The lines that can be seen, and whether each is one of those picked out. */
  visible() {
    const { picture, hover, follow, isOverview } = this.view, lines = picture?.lines ?? [], chosen = hover ?? follow;
    const own = lines.filter((line) => line.who.includes(chosen));
    if (!own.length) return isOverview ? [] : lines.map((line) => [line, true]);
    const partners = new Set(own.map((line) => line.route));
    const others = lines.filter((line) => !line.who.includes(chosen) && (!isOverview || partners.has(line.route)));
    return [...others.map((line) => [line, false]), ...own.map((line) => [line, true])];
  }

  draw() {
    const { view } = this;
    this.layer.clearLayers();
    for (const points of view.picture?.closed ?? []) {
      const style = { renderer: view.canvas, color: "#c62828", weight: 11, opacity: 0.6, dashArray: "3 4", lineCap: "butt" };
      view.explain(L.polyline(points, style).addTo(this.layer), "Closed to large vehicles");
    }
    const shown = this.visible(), many = shown.length > 300;
    shown.sort(([a, aLit], [b, bLit]) => aLit - bLit || b.width - a.width || b.dashed - a.dashed);
    for (const [line, lit] of shown) {
      const isRide = line.run !== undefined;
      const weight = (line.dashed ? 2.2 : isRide ? 6.5 : 2 + 2 * Math.min(line.width, 25) ** 0.7) * (many ? 0.55 : 1);
      const way = new wayshare.Way(line.points, {
        renderer: view.canvas, color: line.colour, weight, opacity: lit ? 1 : 0.18, dashArray: line.dashed ? "5 6" : null,
        shift: many || isRide || line.width > 1 ? 0 : 1 + 2.6 * (line.lane % 3) + (line.number && line.dashed ? 4.5 : 0), arrows: lit && !many && !isRide,
        casing: lit && !many ? (view.dark ? view.inks.paper : "#fff") : null,
      });
      view.explain(way.addTo(this.layer), `${line.text}\n${wayshare.clock(line.depart)} to ${wayshare.clock(line.arrive)}`);
      if (isRide) wayshare.Transit.sleepers(line.points, way.options).addTo(this.layer);
    }
    this.drawNumbers((view.picture?.lines ?? []).filter((line) => line.number && line.route === view.follow));
    this.drawWishes();
    if (!view.isOverview) this.drawTethers();
  }

  /** The followed route's legs in order. A way that is driven several times lists all its numbers. */
  drawNumbers(lines) {
    const ways = new Map();
    for (const line of lines.slice(0, 200)) {
      const key = `${line.points[0]} ${line.points.at(-1)}`;
      ways.set(key, [...(ways.get(key) ?? []), line]);
    }
    for (const same of ways.values()) {
      const { points, colour } = same[0], at = 0.4 * (points.length - 1), [a, b] = [points[Math.floor(at)], points[Math.ceil(at)]];
      const html = wayshare.element("span", "ws-label ws-number", same.map((line) => line.number).join(", "));
      html.style.setProperty("--c", colour);
      const icon = L.divIcon({ html, className: "", iconSize: [0, 0] }), point = a.map((x, axis) => x + (at % 1) * (b[axis] - x));
      L.marker(point, { icon, pane: "labels", interactive: false, keyboard: false }).addTo(this.layer);
    }
  }

  /** A dotted straight line for each trip that has no route on this map. */
  drawWishes() {
    const { view } = this;
    const unserved = new Map(view.picture?.unserved), starts = new Map();
    for (const marker of view.markers) {
      if (!marker.end) starts.set(marker.id, marker.point);
      else if (starts.has(marker.id) && (view.isOverview ? marker.id === view.follow : true) && (!view.picture || unserved.has(marker.id))) {
        const style = { renderer: view.canvas, color: marker.colour, weight: 2, opacity: 0.7, dashArray: "1 6", interactive: false };
        L.polyline([starts.get(marker.id), marker.point], style).addTo(this.layer);
      }
    }
  }

  /** A thread from where each place was put to the junction that stands for it. */
  drawTethers() {
    const { view } = this;
    const style = { renderer: view.canvas, color: view.dark ? "#aab2bc" : "#59636e", weight: 1.2 };
    for (const marker of view.markers.filter((one) => one.given && !view.scenery.has(one))) {
      L.polyline([marker.given, marker.point], { ...style, interactive: false }).addTo(this.layer);
      const dot = L.circleMarker(marker.given, { ...style, radius: 2.5, fillColor: "#fff", fillOpacity: 1 });
      view.explain(dot.addTo(this.layer), `${marker.text}\n${marker.moved}`);
    }
  }
};
