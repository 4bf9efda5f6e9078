/* Playback: everyone moves along the drawn lines, by the plan's clock. */
window.wayshare = window.wayshare || {};

wayshare.Player = class {
  static SECONDS = 16; // that the whole plan takes to play

  constructor(view) {
    Object.assign(this, { view, span: null, time: null, playing: false, tracks: [] });
    view.map.createPane("movers").style.cssText = "z-index: 640; pointer-events: none";
    this.canvas = L.canvas({ pane: "movers" });
    this.layer = L.layerGroup().addTo(view.map);
    this.bar = Object.assign(wayshare.element("div", "ws-player"), { hidden: true });
    this.button = wayshare.element("button");
    this.slider = Object.assign(wayshare.element("input"), { type: "range", step: "any", ariaLabel: "Time" });
    this.clock = wayshare.element("time");
    this.bar.append(this.button, this.slider, this.clock);
    L.DomEvent.disableClickPropagation(this.bar);
    Object.assign(L.control({ position: "bottomleft" }), { onAdd: () => this.bar }).addTo(view.map);
    this.button.onclick = () => (this.playing ? this.setPlaying(false) : this.play());
    this.slider.oninput = () => (this.setPlaying(false), this.command(Number(this.slider.value)));
    view.on("drawn", () => this.load());
  }

  /** [first departure, last arrival] over all the maps that play together, or null if there is nothing to play. */
  setSpan(span) {
    if (`${span}` === `${this.span}`) return;
    this.span = span;
    this.bar.hidden = !span || span[1] <= span[0];
    if (span) Object.assign(this.slider, { min: span[0], max: span[1] });
    this.obey(null);
  }

  /** A track is the legs of one mover, with those on which it is carried or follows in a platoon, or of a parcel.
   * It is on the map from its first leg or stop to its last. */
  load() {
    const tracks = new Map(), lines = this.view.picture?.lines ?? [];
    const marked = (...symbols) => new Set(this.view.markers.filter((marker) => symbols.includes(marker.symbol)).map((marker) => marker.id));
    const cargo = marked("parcel", "robot"), riders = marked("parcel", "robot", "van");
    for (const line of lines) {
      for (const name of [line.route, ...line.riders.filter((rider) => riders.has(rider))]) {
        if (!tracks.has(name)) tracks.set(name, { legs: [], cargo: cargo.has(name), dot: null });
        tracks.get(name).legs.push(line);
      }
    }
    this.tracks = [...tracks.values()].sort((a, b) => a.cargo - b.cargo);
    for (const track of this.tracks) {
      track.legs.sort((a, b) => a.depart - b.depart);
      Object.assign(track, { since: track.legs[0].depart, until: track.legs.at(-1).arrive });
    }
    for (const [start, end, ...names] of this.view.picture?.halts ?? []) {
      for (const track of names.map((name) => tracks.get(name)).filter(Boolean)) {
        Object.assign(track, { since: Math.min(track.since, start), until: Math.max(track.until, end) });
      }
    }
    this.layer.clearLayers();
    this.draw();
  }

  setPlaying(playing) {
    this.playing = playing;
    this.button.classList.toggle("ws-playing", playing);
    this.button.ariaLabel = this.button.title = playing ? "Pause" : "Play";
    cancelAnimationFrame(this.frame);
  }

  play() {
    const [start, end] = this.span, from = this.time ?? start, began = performance.now();
    this.setPlaying(true);
    const step = () => {
      const time = from + (end - start) * (performance.now() - began) / 1000 / wayshare.Player.SECONDS;
      this.command(time < end ? time : null);
      if (time < end) this.frame = requestAnimationFrame(step);
      else this.setPlaying(false);
    };
    step();
  }

  command(time) {
    this.time = time;
    this.draw();
    this.view.fire("time", { time });
  }

  obey(time) {
    this.setPlaying(false);
    this.time = time;
    this.draw();
  }

  draw() {
    const { time } = this, scale = this.view.crowd ? 0.5 : 1;
    this.slider.value = time ?? this.span?.[0] ?? 0;
    this.clock.textContent = wayshare.clock(time ?? this.span?.[0] ?? 0);
    for (const track of this.tracks) {
      const leg = track.legs.findLast((one) => one.depart <= time) ?? track.legs[0];
      if (time === null || time < track.since || time > track.until) {
        if (track.dot) this.layer.removeLayer(track.dot);
        continue;
      }
      track.dot ??= L.circleMarker(leg.points[0], {
        renderer: this.canvas, interactive: false, fillOpacity: 1, weight: 2 * scale,
        radius: scale * (track.cargo ? 4.5 : 10), color: track.cargo ? "#1d2329" : "#fff", fillColor: track.cargo ? "#ffd23f" : leg.colour,
      });
      track.dot.setLatLng(this.along(leg, Math.min(Math.max(time - leg.depart, 0) / (leg.arrive - leg.depart || 1), 1))).addTo(this.layer);
      if (track.cargo) track.dot.bringToFront();
    }
  }

  along(leg, share) {
    const { points } = leg;
    let sum = 0;
    leg.reach ??= points.map((point, n) => (sum += n ? this.view.map.distance(points[n - 1], point) : 0));
    const goal = share * leg.reach.at(-1), n = Math.max(leg.reach.findIndex((reach) => reach >= goal), 1);
    const part = (goal - leg.reach[n - 1]) / (leg.reach[n] - leg.reach[n - 1] || 1);
    return points[n].map((end, axis) => points[n - 1][axis] + part * (end - points[n - 1][axis]));
  }
};
