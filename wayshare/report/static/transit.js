/* Buses and trams: where the scenario's lines run, the routes of an open feed, rides, and the vehicles at one moment. */
wayshare.Transit = class {
  constructor(view) {
    Object.assign(this, { view, layer: L.layerGroup().addTo(view.map), onTop: L.layerGroup().addTo(view.map) });
  }

  /** A ride is drawn as a railway is: a band with pale dashes along it. */
  static sleepers(points, { renderer, weight, opacity }) {
    return L.polyline(points, { renderer, opacity, weight: Math.max(0.4 * weight, 1), color: "#fff", dashArray: "6 7", lineCap: "butt", interactive: false });
  }

  /** They lie beneath the plan. */
  drawLines() {
    const { view } = this;
    this.layer.clearLayers();
    for (const { id, ways } of view.lines ?? []) {
      view.explain(L.polyline(ways.flat(), { renderer: view.canvas, color: view.inks.line, weight: 3 }).addTo(this.layer), id);
    }
  }

  /** A feed's routes lie on top of it, with a pale rim. */
  drawOffered() {
    const { view } = this, style = { renderer: view.canvas, color: view.inks.riding };
    this.onTop.clearLayers();
    for (const { ways } of view.offered ?? []) L.polyline(ways, { ...style, color: view.inks.paper, weight: 7, interactive: false }).addTo(this.onTop);
    for (const { text, ways, stops } of view.offered ?? []) {
      view.explain(L.polyline(ways, { ...style, weight: 3 }).addTo(this.onTop), text);
      for (const [name, ...point] of stops) {
        const dot = L.circleMarker(point, { ...style, radius: 2.5, weight: 1.2, fillColor: view.inks.paper, fillOpacity: 1 });
        view.explain(dot.addTo(this.onTop), name);
      }
    }
  }

  /** The leg of each run that is under way, as `Movers.stretch` takes it. */
  legsAt(time) {
    const { picture, lines } = this.view, ways = new Map((lines ?? []).map(({ id, ways }) => [id, ways]));
    return (picture?.vehicles ?? []).filter(([line, , passing]) => ways.has(line) && passing[0][1] <= time && time <= passing.at(-1)[1])
      .map(([line, run, passing]) => {
        const n = wayshare.Movers.last(passing.length - 1, (at) => passing[at][1] <= time), [[from, depart], [to, arrive]] = passing.slice(n, n + 2);
        const own = ways.get(line), stop = own[from]?.[0] ?? own.at(-1).at(-1);
        return { line, run, depart, arrive, way: `${from} ${to} ${line}`, points: from < to ? own.slice(from, to).flat() : [stop, stop] };
      });
  }

  static paintVehicle(pen, { x, y }, size, fill, rim) {
    pen.beginPath();
    pen.roundRect(x - size, y - size, 2 * size, 2 * size, size / 3);
    Object.assign(pen, { fillStyle: fill, strokeStyle: rim, lineWidth: 1.5 });
    pen.fill();
    pen.stroke();
  }
};
