/* Makes several maps show one view.
 *
 * They share one plain object, and call each other directly, so no message can cross another or reach a map that is not
 * ready. The view belongs to that object, not to a map: one that joins late, or is built anew, takes it from there.
 */
wayshare.Link = class {
  /** `side` is 0 for the map that all others are compared with. */
  constructor(view, shared, side) {
    const { map } = view;
    Object.assign(this, { view, map, shared, side, frame: undefined });
    shared.links = [...this.living(), this].sort((a, b) => a.side - b.side);
    map.on("move moveend", ({ type }) => this.lead(type === "move"));
    map.on("resize", () => this.isCurrent() && !shared.touched && this.hasRoom() && this.fit());
    for (const type of ["pointerdown", "wheel", "keydown"]) {
      map.getContainer().addEventListener(type, () => (shared.touched = true), { capture: true, passive: true });
    }
    view.on("home", () => this.fit(view.extent() ?? view.roads.bounds));
    view.on("tell", ({ what, value }) => {
      if (what === "difference") shared.difference = value;
      for (const { view: other } of this.others()) other.obey(what, value);
      if (what === "follow") this.reveal();
    });
  }

  /** A frame that has been taken off the page has no window. */
  living() {
    return (this.shared.links ?? []).filter(({ map }) => map.getContainer().ownerDocument.defaultView);
  }

  isCurrent() {
    return this.frame !== undefined && this.frame === this.shared.frame;
  }

  /** A frame has none while it is hidden or being taken away. Fitted to that, all maps would zoom right in. */
  hasRoom() {
    const { x, y } = this.map.getSize();
    return Math.min(x, y) > 120;
  }

  others() {
    return this.isCurrent() ? this.living().filter((link) => link !== this && link.isCurrent()) : [];
  }

  pictures() {
    return this.others().map(({ view }) => view.picture).filter(Boolean);
  }

  /** Show `changes`. A new `frame` is fitted: to the box `focus` if there is one, else to the scenario.
   * Until someone touches a map, the view also widens to take in a route that leaves it. */
  show(frame, changes, focus) {
    const { shared, view, map } = this, joins = frame !== this.frame;
    if (frame !== shared.frame) Object.assign(shared, { frame, touched: false, bounds: null, difference: false });
    this.frame = frame;
    view.take({ ...changes, difference: shared.difference, others: this.pictures() });
    const extent = focus ?? view.extent();
    if (!shared.bounds) this.fit(extent ?? view.roads.bounds);
    else if (joins) this.quietly(() => map.setView(shared.centre, shared.zoom, { animate: false }));
    if (!shared.touched && !view.isOverview && extent && !map.getBounds().contains(extent)) this.fit(wayshare.boxOf([...shared.bounds, ...extent]));
    this.reveal();
    view.draw();
    for (const link of this.others()) link.view.compareWith(link.pictures());
  }

  /** Someone who is newly followed is brought into view, once. */
  reveal() {
    const { shared, view, map } = this, points = view.followed();
    if (this.revealed === view.follow || (view.follow !== null && !points.length)) return;
    this.revealed = view.follow;
    if (!points.length || map.getBounds().contains(wayshare.boxOf(points))) return;
    shared.touched = true;
    this.fit(wayshare.boxOf([...points, ...this.others().flatMap((link) => link.view.followed())]));
  }

  fit(bounds = this.shared.bounds) {
    this.shared.bounds = bounds;
    this.view.fit(bounds);
    this.lead(false);
  }

  quietly(move) {
    this.shared.moving = true;
    try {
      move();
    } finally {
      this.shared.moving = false;
    }
  }

  /** While a map is dragged the others only slide, since drawing a town's roads again takes longer than a frame. */
  lead(underWay) {
    if (this.shared.moving || !this.isCurrent()) return;
    const { lat, lng } = this.map.getCenter(), centre = [lat, lng], zoom = this.map.getZoom();
    Object.assign(this.shared, { centre, zoom });
    this.quietly(() => {
      for (const { map } of this.others()) {
        if (!underWay || map.getZoom() !== zoom) map.setView(centre, zoom, { animate: false });
        else map._rawPanBy(map.project(centre).subtract(map.project(map.getCenter())).round()), map.fire("move");
      }
    });
  }
};
