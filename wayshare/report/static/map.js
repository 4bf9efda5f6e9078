/* Draws what picture.py makes on a Leaflet map. Users' text is only ever set as textContent.
 *
 *   const view = new wayshare.View(map);
 *   view.setBackdrop(backdrop); view.show({ markers, picture }); view.fit();
 */
window.wayshare = window.wayshare || {};

wayshare.element = (tag, className = "", text = "") =>
  Object.assign(document.createElement(tag), { className, textContent: text });

wayshare.clock = (seconds) =>
  [seconds / 3600 % 24, seconds / 60 % 60].map((part) => String(Math.floor(part + 1e-9)).padStart(2, "0")).join(":");

wayshare.View = class extends L.Evented {
  static CROWD = 120; // more markers than this are drawn as dots
  static STORES = 15; // more relay points than this are scenery: small, beneath the rest, and not zoomed to
  static NAMED = 44; // up to this many have their names beside them

  /** Fires "pin" with each marker that it draws, for an editor to take hold of, and "drawn" when all is drawn. */
  constructor(map) {
    super();
    Object.assign(this, { map, markers: [], picture: null, follow: null, hover: null, dark: false, roads: [], pathLines: [], pins: [] });
    map.getContainer().classList.add("ws-map");
    // Leaflet takes the focus on each press. That would scroll a half-visible map from under the pointer.
    map.getContainer().focus = () => HTMLElement.prototype.focus.call(map.getContainer(), { preventScroll: true });
    map.createPane("roads").style.zIndex = 250;
    map.createPane("labels").style.zIndex = 450;
    this.roadCanvas = L.canvas({ pane: "roads", padding: 0.3 });
    this.canvas = L.canvas({ padding: 0.3, tolerance: 3 });
    this.lineLayer = L.layerGroup().addTo(map);
    this.pinLayer = L.layerGroup().addTo(map);
    this.tip = map.getContainer().appendChild(wayshare.element("div", "ws-tip"));
    this.tip.hidden = true;
    this.player = new wayshare.Player(this);
    map.on("zoomend", () => (this.styleRoads(), this.uncoverPins(), this.placeNames()));
    map.on("movestart popupopen", () => (this.tip.hidden = true));
  }

  setDark(dark) {
    if (dark === this.dark) return;
    this.dark = dark;
    this.map.getContainer().classList.toggle("ws-dark", dark);
    this.styleRoads();
    this.drawLines();
  }

  setBackdrop(backdrop) {
    this.backdrop = backdrop;
    const options = { renderer: this.roadCanvas, interactive: false };
    this.roads = ["minor", "middle", "major"].map((rank) => L.polyline(backdrop[rank], options).addTo(this.map));
    this.styleRoads();
    for (const { point, text, node } of backdrop.labels) {
      const html = wayshare.element("span", node ? "ws-label ws-node" : "ws-label", text);
      const icon = L.divIcon({ html, className: "", iconSize: [0, 0] });
      L.marker(point, { icon, pane: "labels", interactive: false, keyboard: false }).addTo(this.map);
      if (node) L.circleMarker(point, { ...options, radius: 5, stroke: false, fillColor: "#8a9099", fillOpacity: 1 }).addTo(this.map);
    }
    this.addCredit(backdrop.credit);
  }

  /** OpenStreetMap is credited once, whoever names it, with the link that its licence asks for. */
  addCredit(words) {
    const osm = "© OpenStreetMap contributors", link = '<a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noopener">OpenStreetMap</a>';
    const fresh = this.creditsOsm ? words.replace(osm, "").replace(/^[\s,;|]+|[\s,;|]+$/g, "") : words;
    this.creditsOsm ||= words.includes(osm);
    this.map.attributionControl?.setPrefix(false).addAttribution(wayshare.element("span", "", fresh).innerHTML.replace("OpenStreetMap", link));
  }

  styleRoads() {
    const shades = this.dark ? ["#333a44", "#414a56", "#55606e"] : ["#d9d7d0", "#c8c5bc", "#b4b0a5"];
    const scale = this.backdrop?.geographic ? Math.min(Math.max(1.45 ** (this.map.getZoom() - 13.5), 0.6), 4) : 2.2;
    this.roads.forEach((road, rank) => road.setStyle({ color: shades[rank], weight: scale * [1, 1.6, 2.2][rank] }));
    const greens = this.dark ? ["#33574a", "#272f33"] : ["#b5d6bd", "#e3e2d6"];
    this.pathLines.forEach((line, kind) => line.setStyle({ color: greens[kind], weight: scale * [0.9, 0.7][kind] }));
  }

  /** Cycleways and footways lie beneath the roads. */
  drawPaths() {
    for (const line of this.pathLines) line.remove();
    const options = { renderer: this.roadCanvas, interactive: false };
    this.pathLines = this.paths ? ["cycleways", "footways"].map((kind) => L.polyline(this.paths[kind], options).addTo(this.map).bringToBack()) : [];
    this.styleRoads();
  }

  /** Any of: markers, paths (cycleways and footways, or null), picture (null for no plan), follow (the id that is picked out, or null), and uncovered (show covered starts). */
  show(changes) {
    const { paths } = this;
    Object.assign(this, changes, { hover: null });
    if (paths !== this.paths) this.drawPaths();
    for (const line of changes.picture?.lines ?? []) line.points = changes.picture.ways[line.way];
    this.tip.hidden = true;
    const stores = this.markers.filter(({ symbol }) => symbol === "store");
    this.scenery = new Set(stores.length > wayshare.View.STORES ? stores : []);
    this.crowd = this.markers.reduce((sum, marker) => sum + (this.scenery.has(marker) ? 0.1 : marker.covered ? 0.25 : 1), 0) > wayshare.View.CROWD;
    this.drawLines();
    this.drawPins();
    this.fire("drawn");
  }

  fit() {
    const lines = this.crowd ? [] : (this.picture?.lines ?? []).flatMap((line) => line.points);
    const points = [...this.markers.filter((marker) => !this.scenery?.has(marker)).map((marker) => marker.point), ...lines];
    const whole = points.length < 2 || !this.backdrop.geographic;
    const margins = { paddingTopLeft: [this.backdrop.geographic ? 46 : 70, 34], paddingBottomRight: [46, 56] };
    this.map.fitBounds(whole ? this.backdrop.bounds : points, { ...margins, animate: false, maxZoom: this.backdrop.geographic ? 16 : 30 });
  }

  /** The lines that can be seen, and whether each is one of those picked out. */
  visibleLines() {
    const lines = this.picture?.lines ?? [], chosen = this.hover ?? this.follow;
    const own = lines.filter((line) => line.who.includes(chosen));
    const hidden = this.crowd && this.picture?.hides_crowd_routes;
    if (!own.length) return hidden ? [] : lines.map((line) => [line, true]);
    const partners = new Set(own.map((line) => line.route));
    const others = lines.filter((line) => !line.who.includes(chosen) && (!hidden || partners.has(line.route)));
    return [...others.map((line) => [line, false]), ...own.map((line) => [line, true])];
  }

  drawLines() {
    this.lineLayer.clearLayers();
    for (const points of this.picture?.closed ?? []) {
      const style = { renderer: this.canvas, color: "#c62828", weight: 11, opacity: 0.6, dashArray: "3 4", lineCap: "butt" };
      this.explain(L.polyline(points, style).addTo(this.lineLayer), "Closed to large vehicles");
    }
    const shown = this.visibleLines(), many = shown.length > 300;
    shown.sort(([a, aLit], [b, bLit]) => aLit - bLit || b.width - a.width || b.dashed - a.dashed);
    for (const [line, lit] of shown) {
      const weight = (line.dashed ? 2.2 : 2 + 2 * Math.min(line.width, 25) ** 0.7) * (many ? 0.55 : 1);
      const way = new wayshare.Way(line.points, {
        renderer: this.canvas, color: line.colour, weight, opacity: lit ? 1 : 0.18, dashArray: line.dashed ? "5 6" : null,
        shift: many || line.width > 1 ? 0 : 1 + 2.6 * (line.lane % 3) + (line.number && line.dashed ? 4.5 : 0), arrows: lit && !many,
        casing: lit && !many ? (this.dark ? "#181c22" : "#fff") : null,
      });
      this.explain(way.addTo(this.lineLayer), `${line.text}\n${wayshare.clock(line.depart)} to ${wayshare.clock(line.arrive)}`);
    }
    this.drawNumbers((this.picture?.lines ?? []).filter((line) => line.number && line.route === this.follow));
    this.drawWishes();
    this.crowd ? this.drawDots() : this.drawTethers();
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
      L.marker(point, { icon, pane: "labels", interactive: false, keyboard: false }).addTo(this.lineLayer);
    }
  }

  /** A dotted straight line for each trip that has no route on this map. */
  drawWishes() {
    const unserved = new Map(this.picture?.unserved), starts = new Map();
    for (const marker of this.markers) {
      if (!marker.end) starts.set(marker.id, marker.point);
      else if (starts.has(marker.id) && (this.crowd ? marker.id === this.follow : true) && (!this.picture || unserved.has(marker.id))) {
        const style = { renderer: this.canvas, color: marker.colour, weight: 2, opacity: 0.7, dashArray: "1 6", interactive: false };
        L.polyline([starts.get(marker.id), marker.point], style).addTo(this.lineLayer);
      }
    }
  }

  /** A thread from where each place was put to the junction that stands for it. */
  drawTethers() {
    const style = { renderer: this.canvas, color: this.dark ? "#aab2bc" : "#59636e", weight: 1.2 };
    for (const marker of this.markers.filter((one) => one.given && !this.scenery.has(one))) {
      L.polyline([marker.given, marker.point], { ...style, interactive: false }).addTo(this.lineLayer);
      const dot = L.circleMarker(marker.given, { ...style, radius: 2.5, fillColor: "#fff", fillOpacity: 1 });
      this.explain(dot.addTo(this.lineLayer), `${marker.text}\n${marker.moved}`);
    }
  }

  drawDots() {
    for (const marker of this.markers) {
      if (marker.end) continue;
      const style = { renderer: this.canvas, radius: 2.5, stroke: false, fillColor: marker.colour, fillOpacity: 0.55, bubblingMouseEvents: false };
      const dot = L.circleMarker(marker.point, style).addTo(this.lineLayer);
      this.explain(dot, marker.text);
      dot.on("click", () => this.fire("pick", { id: marker.id }).show({ follow: marker.id }));
    }
  }

  drawPins() {
    this.pinLayer.clearLayers();
    this.pins = [];
    const unserved = new Map(this.picture?.unserved), absent = new Set(this.picture?.absent), taken = new Map();
    const holdings = new Map(this.picture?.holdings);
    const company = new Set([this.follow, ...(this.picture?.lines ?? []).filter((line) => line.who.includes(this.follow)).flatMap((line) => line.who)]);
    const visited = new Set(this.markers.filter(({ id, covered }) => covered && company.has(id)).map(({ point }) => `${point}`));
    for (const { id, point, covered } of this.markers) if (!covered && visited.has(`${point}`)) company.add(id);
    const faded = (names) => this.follow !== null && !names.some((name) => company.has(name));
    const add = (point, face, text, classes, options) => {
      const turn = taken.get(`${point}`) ?? 0; // markers on one junction fan out around the first
      taken.set(`${point}`, turn + 1);
      const [dx, dy] = turn ? [Math.sin(turn * 1.05 - 0.2), -Math.cos(turn * 1.05 - 0.2)].map((x) => x * (turn > 6 ? 36 : 21)) : [0, 0];
      const className = ["ws-marker", ...classes.filter(Boolean)].join(" ");
      const icon = L.divIcon({ html: face, className, iconSize: [26, 26], iconAnchor: [13 - dx, 13 - dy] });
      const pin = L.marker(point, { icon, keyboard: false, ...options }).addTo(this.pinLayer);
      pin.getElement().setAttribute("role", "img");
      pin.getElement().setAttribute("aria-label", text);
      this.explain(pin, text);
      return pin;
    };
    for (const marker of this.markers) {
      if (this.crowd && marker.list && !company.has(marker.id)) continue;
      if (marker.covered && (marker.end || !this.uncovered)) continue;
      const face = wayshare.element("i", `ws-pin ws-${marker.symbol}${marker.end ? " ws-end" : ""}`);
      face.style.setProperty("--c", marker.colour);
      const reason = unserved.get(marker.id), held = holdings.get(marker.id);
      const text = [marker.text, marker.moved, held, reason && `Not delivered. ${reason}`].filter(Boolean).join("\n");
      const small = this.scenery.has(marker);
      const classes = [reason && "ws-unserved", marker.list && (faded([marker.id]) || absent.has(marker.id)) && "ws-faded", small && "ws-small"];
      const pin = add(marker.point, face, text, classes, { zIndexOffset: small ? -1000 : marker.end ? 0 : 100 });
      if (!this.crowd) pin.on("mouseover mouseout", ({ type }) => this.setHover(type === "mouseover" ? marker.id : null));
      this.pins.push([pin, marker]);
      this.fire("pin", { pin, marker });
    }
    const signs = this.gatherEvents();
    for (const { point, sign, badge, who, texts } of signs.slice(0, 600)) {
      const text = texts.slice(0, 4).join("\n") + (texts.length > 4 ? `\nand ${texts.length - 4} more` : "");
      const face = wayshare.element("i", `ws-sign ws-${sign}`, badge || (texts.length > 1 && this.crowd ? texts.length : ""));
      const classes = [this.follow !== null && who.length && !who.includes(this.follow) && "ws-faded", signs.length > 70 && "ws-small"];
      this.fire("sign", { pin: add(point, face, text, classes, { zIndexOffset: 200 }) });
    }
    this.uncoverPins();
    this.placeNames();
  }

  /** A sign that would hide a marker at a junction close by steps aside, so that the marker can still be dragged. */
  uncoverPins() {
    if (this.pins.length > wayshare.View.NAMED) return;
    const pins = this.pins.map(([pin]) => this.map.project(pin.getLatLng()));
    for (const sign of this.pinLayer.getLayers().filter((layer) => layer.options.zIndexOffset === 200)) {
      const at = this.map.project(sign.getLatLng()), pin = pins.find((other) => other.distanceTo(at) < 20);
      const gap = pin?.distanceTo(at), shift = gap ? at.subtract(pin).multiplyBy(20 / gap - 1) : { x: 0, y: 0 };
      sign.getElement().style.translate = `${shift.x}px ${shift.y}px`;
    }
  }

  /** Events of one sort at one junction share a marker. */
  gatherEvents() {
    const gathered = new Map();
    for (const event of this.picture?.events ?? []) {
      if (this.crowd && this.follow !== null && !event.who.includes(this.follow)) continue;
      const key = `${event.sign} ${event.point}`;
      if (!gathered.has(key)) gathered.set(key, { ...event, who: [], texts: [] });
      gathered.get(key).who.push(...event.who);
      gathered.get(key).texts.push(event.text);
    }
    return [...gathered.values()];
  }

  /** Each name goes on the first free side of its marker, or else is left out: never over another. */
  placeNames() {
    for (const name of this.map.getContainer().querySelectorAll(".ws-name")) name.remove();
    if (this.pins.length > wayshare.View.NAMED) return;
    const container = this.map.getContainer(), frame = container.getBoundingClientRect();
    const boxes = [...container.querySelectorAll(".ws-marker, .ws-label")].map((other) => other.getBoundingClientRect());
    const cut = (a) => (a.left < frame.right && frame.right < a.right) || (a.left < frame.left && frame.left < a.right);
    const free = (a) => !cut(a) && !boxes.some((b) => a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top < a.bottom - 2);
    for (const [pin, marker] of [...this.pins].sort(([, a], [, b]) => a.end - b.end)) {
      const name = pin.getElement().appendChild(wayshare.element("span", "ws-name", marker.id));
      const fits = (side) => ((name.className = `ws-name ws-${side}`), free(name.getBoundingClientRect()));
      if (["right", "left", "above", "below"].some(fits)) boxes.push(name.getBoundingClientRect());
      else name.remove();
    }
  }

  setHover(id) {
    this.hover = id;
    this.drawLines();
  }

  /** Show a text while the pointer is on a layer. Leaflet's own tooltips are avoided: streamlit-folium reads them as HTML. */
  explain(layer, text) {
    layer.on("mouseover click", ({ originalEvent }) => {
      const at = this.map.mouseEventToContainerPoint(originalEvent), room = this.map.getSize();
      Object.assign(this.tip, { textContent: text, hidden: false });
      Object.assign(this.tip.style, { left: "0", top: "0" });
      const { offsetWidth: width, offsetHeight: height } = this.tip;
      this.tip.style.left = `${Math.max(4, Math.min(at.x - width / 2, room.x - width - 6))}px`;
      this.tip.style.top = `${at.y > height + 26 ? at.y - height - 20 : at.y + 24}px`;
    });
    layer.on("mouseout", () => (this.tip.hidden = true));
  }
};

/** Makes a view pan, zoom and play with another. `send` delivers a message to it; the result receives its messages. */
wayshare.link = (view, send) => {
  const { map } = view;
  let obeying = false;
  map.on("move", () => obeying || send({ centre: [map.getCenter().lat, map.getCenter().lng], zoom: map.getZoom() }));
  view.on("time", ({ time }) => send({ time }));
  view.on("pick", ({ id }) => send({ follow: id }));
  return (message) => {
    obeying = true;
    if (message.centre) map.setView(message.centre, message.zoom, { animate: false });
    if ("time" in message) view.player.obey(message.time);
    if ("follow" in message) view.show({ follow: message.follow });
    obeying = false;
  };
};
