/* Draws what picture.py makes on a Leaflet map. Each part of the picture has a script of its own.
 *
 *   const link = new wayshare.Link(new wayshare.View(map), shared, side);
 *   link.show(frame, { roads, markers, isOverview, picture, span });
 */

/** [[south, west], [north, east]] */
wayshare.boxOf = (points) =>
  [Math.min, Math.max].map((pick) => [0, 1].map((axis) => points.reduce((best, point) => pick(best, point[axis]), points[0][axis])));

wayshare.View = class extends L.Evented {
  static STORES = 15; // more relay points than this are scenery: small, beneath the rest, and not zoomed to
  static MOST = 0.9; // the share of an overview's places that the view is fitted to
  static WORTH = 1.25; // but it takes in all, unless that is so many times as wide

  /** Fires "pin" and "sign" with each marker that it draws, and "pick" or "spot" on a click on an overview's mark, for an editor. */
  constructor(map) {
    super();
    Object.assign(this, { map, markers: [], landmarks: [], streets: [], scenery: new Set(), picture: null, others: [], follow: null, hover: null });
    Object.assign(this, { isOverview: false, dark: false, inks: wayshare.INKS[0], drawn: {} });
    const container = map.getContainer();
    container.classList.add("ws-map");
    // Leaflet takes the focus on each press. That would scroll a half-visible map from under the pointer.
    container.focus = () => HTMLElement.prototype.focus.call(container, { preventScroll: true });
    map.createPane("labels").style.zIndex = 450;
    this.canvas = L.canvas({ padding: 0.3, tolerance: 3 });
    this.tip = container.appendChild(Object.assign(wayshare.element("div", "ws-tip"), { hidden: true }));
    const home = Object.assign(wayshare.element("a", "ws-home"), { href: "#", role: "button", title: "Fit the view", ariaLabel: "Fit the view" });
    L.DomEvent.disableClickPropagation(map.zoomControl.getContainer().appendChild(home)).on(home, "click", (event) => (L.DomEvent.stop(event), this.fire("home")));
    this.backdrop = new wayshare.Backdrop(this);
    this.finder = new wayshare.Finder(this);
    this.transit = new wayshare.Transit(this);
    this.overview = new wayshare.Overview(this);
    this.routes = new wayshare.Routes(this);
    this.pins = new wayshare.Pins(this);
    map.on("moveend", () => this.pins.arrange()); // before the streets' names, which give way to the pins'
    this.names = new wayshare.StreetNames(this);
    this.player = new wayshare.Player(this);
    map.on("movestart popupopen", () => (this.tip.hidden = true));
  }

  setDark(dark) {
    if (dark === this.dark) return;
    Object.assign(this, { dark, inks: wayshare.INKS[Number(dark)] });
    this.map.getContainer().classList.toggle("ws-dark", dark);
    this.backdrop.style();
    if (this.roads) this.draw();
  }

  /** Any of: roads, paths (cycleways and footways, or null), markers, lines, offered (a feed's routes), isOverview, picture (null
   * for no plan), span, others (the linked maps' pictures), difference, follow (the id that is picked out, or null), and
   * uncovered (show covered starts). */
  take(changes) {
    Object.assign(this, changes, { hover: null });
    const stores = this.markers.filter(({ symbol }) => symbol === "store"), { picture } = this;
    const sizes = {};
    for (const { list } of this.markers) sizes[list] = (sizes[list] ?? 0) + 1;
    this.landmarks = this.markers.filter(({ list, key }) => !list || (key === "depot" && sizes[list] <= wayshare.View.STORES));
    this.scenery = new Set(stores.length > wayshare.View.STORES ? stores : []);
    if (!picture || picture === this.drawn.picture) return;
    const ways = picture.ways.map((way) => way.map((corner) => picture.corners[corner]));
    for (const line of picture.lines) line.points = ways[line.way];
  }

  draw() {
    const { roads, paths, picture, drawn } = this;
    if (roads !== drawn.roads) this.backdrop.drawRoads(roads);
    if (paths !== drawn.paths) this.backdrop.drawPaths(paths);
    if (roads !== drawn.roads || paths !== drawn.paths) {
      this.streets = wayshare.namedStreets(this.map, [roads, paths]);
      this.finder.reset();
    }
    this.drawn = { roads, paths, picture };
    this.tip.hidden = true;
    this.map.getContainer().classList.toggle("ws-overview", this.isOverview);
    this.player.movers.load();
    this.player.setSpan(this.span ?? null);
    this.player.setTime(this.player.time);
    this.transit.drawLines();
    this.overview.draw();
    this.routes.draw();
    this.transit.drawOffered();
    this.pins.draw();
    this.names.sheet.redraw();
  }

  compareWith(others) {
    if (others.length === this.others.length && others.every((other, n) => other === this.others[n])) return;
    this.others = others;
    if (this.isOverview) this.overview.draw(), this.transit.drawOffered(), this.names.sheet.redraw();
  }

  /** Do something here, and on the linked maps. */
  tell(what, value) {
    this.act(what, value);
    this.fire("tell", { what, value });
  }

  /** What a linked map tells. */
  obey(what, value) {
    if (what === "time") this.player.setPlaying(false);
    this.act(what, value);
  }

  act(what, value) {
    if (what === "time") this.player.setTime(value);
    else if (what === "street") this.finder.mark(value);
    else this.take({ [what]: value }), this.draw();
  }

  /** For a map without an editor: a click on an overview's mark follows it, and one elsewhere lets go. */
  followOnClick() {
    this.on("pick", ({ id }) => this.tell("follow", id));
    this.map.on("click", () => this.follow !== null && this.tell("follow", null));
  }

  setHover(id) {
    this.hover = id;
    this.routes.draw();
  }

  /** The box that is worth showing, or null if only the whole area is. */
  extent() {
    if (!this.roads.geographic) return null;
    const places = this.markers.filter((marker) => !this.scenery.has(marker)).map(({ point }) => point);
    if (places.length < 2) return null;
    if (!this.isOverview) return wayshare.boxOf([...places, ...(this.picture?.corners ?? [])]);
    return wayshare.boxOf([...this.core(places), ...this.landmarks.map(({ point }) => point)]);
  }

  /** The places and the ways of the one who is followed. */
  followed() {
    const { follow, markers, picture } = this;
    const ways = (picture?.lines ?? []).filter(({ who }) => who.includes(follow)).flatMap(({ points }) => points);
    return [...markers.filter(({ id }) => id === follow).map(({ point }) => point), ...ways];
  }

  /** The box of the places nearest to the median, in the map's own shape. A few far trips would squeeze the rest into a corner. */
  core(places) {
    const { MOST, WORTH } = wayshare.View, size = this.map.getSize(), spots = places.map((place) => this.map.project(place, 0));
    const [x, y] = ["x", "y"].map((axis) => spots.map((spot) => spot[axis]).sort((a, b) => a - b)[spots.length >> 1]);
    const away = spots.map((spot) => Math.max(Math.abs(spot.x - x) * size.y, Math.abs(spot.y - y) * size.x));
    const sorted = [...away].sort((a, b) => a - b), reach = sorted[Math.floor(MOST * (sorted.length - 1))];
    return wayshare.boxOf(reach && sorted.at(-1) > WORTH * reach ? places.filter((_, n) => away[n] <= reach) : places);
  }

  fit(bounds) {
    const { geographic } = this.roads, side = Math.min(this.map.getSize().x / 14, 46);
    const margins = { paddingTopLeft: [geographic ? Math.max(side, 40) : 70, geographic ? 52 : 34], paddingBottomRight: [side, 56] };
    this.map.fitBounds(bounds, { ...(this.isOverview ? { paddingTopLeft: [18, 30], paddingBottomRight: [18, 46] } : margins), animate: false, maxZoom: geographic ? 16 : 30 });
  }

  /** The boxes on the map, in pixels, that a street's name must keep off. */
  occupied() {
    const container = this.map.getContainer(), { left, top } = container.getBoundingClientRect();
    const elements = [...container.querySelectorAll(".ws-marker, .ws-name, .ws-label, .leaflet-control")].map((one) => one.getBoundingClientRect());
    const marks = [...this.overview.discs, ...this.overview.left, ...this.overview.gained].map((mark) => [this.map.latLngToContainerPoint(mark.getLatLng()), mark.getRadius()]);
    return [
      ...elements.filter(({ width }) => width).map((box) => L.bounds([box.left - left, box.top - top], [box.right - left, box.bottom - top])),
      ...marks.map(([at, radius]) => L.bounds(at.subtract([radius, radius]), at.add([radius, radius]))),
    ];
  }

  /** Show a text while the pointer is on a layer. Leaflet's own tooltips are avoided: streamlit-folium reads them as HTML. */
  explain(layer, text) {
    layer.on("mouseover click", ({ originalEvent }) => {
      const at = this.map.mouseEventToContainerPoint(originalEvent), room = this.map.getSize();
      Object.assign(this.tip, { textContent: text, hidden: false });
      Object.assign(this.tip.style, { left: "0", top: "0" });
      const { offsetWidth: width, offsetHeight: height } = this.tip;
      this.tip.style.left = `${Math.max(4, Math.min(at.x - width / 2, room.x - width - 6))}px`;
      this.tip.style.top = `${at.y > height + 26 ? at.y - height - 20 : Math.max(4, Math.min(at.y + 24, room.y - height - 4))}px`;
    });
    layer.on("mouseout", () => (this.tip.hidden = true));
  }
};
