/* The markers that can be pointed at and dragged: pins for places, with their names, and signs for a plan's events. */
wayshare.Pins = class {
  static NAMED = 44; // up to this many have their names beside them; more are drawn small, so that the routes still show
  static PINNED = ["goal", "stranded", "stand-in"]; // signs that an overview does not add up into discs
  static CLOSE = 30; // an overview's dots become pins once no more than this many are in view

  constructor(view) {
    Object.assign(this, { view, pins: [], signs: [], close: [] });
    this.layer = L.layerGroup().addTo(view.map);
  }

  /** After the map has moved. */
  arrange() {
    const close = this.closeUp();
    if (close.length !== this.close.length || close.some((marker, n) => marker !== this.close[n])) return this.draw();
    this.uncover();
    this.placeNames();
  }

  closeUp() {
    const { isOverview, markers, map } = this.view, bounds = map.getBounds();
    const inView = isOverview ? markers.filter(({ point, covered }) => !covered && bounds.contains(point)) : [];
    return inView.length <= wayshare.Pins.CLOSE && inView.length < markers.length / 10 ? inView : [];
  }

  /** The one who is followed, those who travel with it, and the places at which they call. */
  company() {
    const { follow, picture, markers } = this.view;
    const company = new Set([follow, ...(picture?.lines ?? []).filter((line) => line.who.includes(follow)).flatMap((line) => line.who)]);
    const visited = new Set(markers.filter(({ id, covered }) => covered && company.has(id)).map(({ point }) => `${point}`));
    for (const { id, point, covered } of markers) if (!covered && visited.has(`${point}`)) company.add(id);
    return company;
  }

  /** The markers that get a pin. */
  chosen(company) {
    const { markers, landmarks, isOverview, uncovered, follow } = this.view, { NAMED } = wayshare.Pins;
    const open = markers.filter((marker) => !marker.covered || (uncovered && !marker.end));
    if (!isOverview) return open;
    const followed = ({ id }) => id === follow || (company.size <= NAMED / 2 && company.has(id));
    const landmark = (marker) => landmarks.includes(marker) || (uncovered && marker.symbol === "site");
    return open.filter((marker) => landmark(marker) || followed(marker) || this.close.includes(marker));
  }

  draw() {
    const { view } = this, { picture, follow } = view, company = this.company();
    const unserved = new Map(picture?.unserved), absent = new Set(picture?.absent), holdings = new Map(picture?.holdings);
    this.layer.clearLayers();
    Object.assign(this, { taken: new Map(), close: this.closeUp() });
    const chosen = this.chosen(company), many = chosen.length > wayshare.Pins.NAMED;
    this.pins = chosen.map((marker) => {
      const face = wayshare.element("i", `ws-pin ws-${marker.symbol}${marker.end ? " ws-end" : ""}`);
      face.style.setProperty("--c", marker.colour);
      const reason = unserved.get(marker.id), scenery = view.scenery.has(marker);
      const small = scenery || (many && marker.id !== follow && !view.landmarks.includes(marker));
      const text = [marker.text, marker.moved, holdings.get(marker.id), reason && `Not delivered. ${reason}`].filter(Boolean).join("\n");
      const faded = marker.list && ((follow !== null && !company.has(marker.id)) || absent.has(marker.id));
      const pin = this.add(marker.point, face, text, [reason && "ws-unserved", faded && "ws-faded", small && "ws-small"], scenery ? -1000 : marker.end ? 0 : 100);
      if (!view.isOverview) pin.on("mouseover mouseout", ({ type }) => view.setHover(type === "mouseover" ? marker.id : null));
      view.fire("pin", { pin, marker });
      return [pin, marker];
    });
    const events = wayshare.gathered((picture?.events ?? []).filter(({ sign, who }) => !view.isOverview || wayshare.Pins.PINNED.includes(sign) || who.includes(follow)));
    this.signs = events.map(({ point, sign, badge, who, text }) => {
      const classes = [follow !== null && who.length && !who.includes(follow) && "ws-faded", events.length > 70 && "ws-small"];
      const pin = this.add(point, wayshare.element("i", `ws-sign ws-${sign}`, badge), text, classes, 200);
      view.fire("sign", { pin });
      return pin;
    });
    this.uncover();
    this.placeNames();
  }

  /** Markers on one junction fan out around the first. */
  add(point, face, text, classes, zIndexOffset) {
    const turn = this.taken.get(`${point}`) ?? 0;
    this.taken.set(`${point}`, turn + 1);
    const [dx, dy] = turn ? [Math.sin(turn * 1.05 - 0.2), -Math.cos(turn * 1.05 - 0.2)].map((x) => x * (turn > 6 ? 36 : 21)) : this.offDisc(point);
    const className = ["ws-marker", ...classes.filter(Boolean)].join(" ");
    const icon = L.divIcon({ html: face, className, iconSize: [26, 26], iconAnchor: [13 - dx, 13 - dy] });
    const pin = L.marker(point, { icon, keyboard: false, zIndexOffset }).addTo(this.layer);
    Object.assign(pin.getElement(), { role: "img", ariaLabel: text });
    this.view.explain(pin, text);
    return pin;
  }

  /** In an overview, a pin stands on top of the disc that it would hide. Gives its shift in pixels. */
  offDisc(point) {
    const { map, overview } = this.view, at = map.project(point);
    const disc = overview.discs.find((one) => map.project(one.getLatLng()).distanceTo(at) < one.getRadius() + 8);
    if (!disc) return [0, 0];
    return [0, map.project(disc.getLatLng()).y - at.y - disc.getRadius() - 12];
  }

  /** A sign that would hide a pin at a junction close by steps aside, so that the pin can still be dragged. */
  uncover() {
    if (this.pins.length > wayshare.Pins.NAMED) return;
    const { map } = this.view, pins = this.pins.map(([pin]) => map.project(pin.getLatLng()));
    for (const sign of this.signs) {
      const at = map.project(sign.getLatLng()), pin = pins.find((other) => other.distanceTo(at) < 20);
      const apart = pin?.distanceTo(at), shift = apart ? at.subtract(pin).multiplyBy(20 / apart - 1) : { x: 0, y: 0 };
      sign.getElement().style.translate = `${shift.x}px ${shift.y}px`;
    }
  }

  /** Each name goes on the first free side of its pin, or else is left out: never over another. */
  placeNames() {
    const container = this.view.map.getContainer(), frame = container.getBoundingClientRect();
    for (const name of container.querySelectorAll(".ws-name")) name.remove();
    if (this.pins.length > wayshare.Pins.NAMED) return;
    const boxes = [...container.querySelectorAll(".ws-marker, .ws-label, .leaflet-control")].map((other) => other.getBoundingClientRect());
    const cut = (a) => (a.left < frame.right && frame.right < a.right) || (a.left < frame.left && frame.left < a.right);
    const free = (a) => !cut(a) && !boxes.some((b) => a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top < a.bottom - 2);
    for (const [pin, marker] of [...this.pins].sort(([, a], [, b]) => a.end - b.end)) {
      const name = pin.getElement().appendChild(wayshare.element("span", "ws-name", marker.id));
      const fits = (side) => ((name.className = `ws-name ws-${side}`), free(name.getBoundingClientRect()));
      if (["right", "left", "above", "below"].some(fits)) boxes.push(name.getBoundingClientRect());
      else name.remove();
    }
  }
};

/** Events of one sort at one junction share a marker. Its `size` is the sum of theirs. */
wayshare.gathered = (events) => {
  const TOLD = 4, groups = new Map();
  for (const event of events) {
    const key = `${event.sign} ${event.point}`;
    (groups.get(key) ?? groups.set(key, []).get(key)).push(event);
  }
  return [...groups.values()].map((group) => ({
    ...group[0],
    who: group.flatMap(({ who }) => who),
    size: group.reduce((sum, { size }) => sum + size, 0),
    text: group.slice(0, TOLD).map(({ text }) => text).join("\n") + (group.length > TOLD ? `\nand ${group.length - TOLD} more` : ""),
  }));
};
