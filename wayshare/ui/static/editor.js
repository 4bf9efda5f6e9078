/* Clicks and drags on a view, sent to Streamlit as numbered events. clicks.py applies them. */
window.wayshare = window.wayshare || {};

wayshare.Editor = class {
  constructor(view) {
    const { map } = view;
    Object.assign(this, { view, client: `${Math.random()}`, count: 0, unseen: [], state: null, dragging: false, moved: false });
    this.layer = L.layerGroup().addTo(map);
    map.getContainer().classList.add("ws-editable");
    map.on("click", ({ latlng }) => (this.popup?.isOpen() ? map.closePopup() : this.click(latlng)));
    map.on("popupopen popupclose", ({ type }) => map.getContainer().classList.toggle("ws-editing", type === "popupopen"));
    document.addEventListener("keydown", ({ key }) => key === "Escape" && this.escape());
    view.on("pin", ({ pin, marker }) => this.hold(pin, marker));
    view.on("sign", ({ pin }) => pin.on("click", () => this.halfPlaced() && this.click(pin.getLatLng())));
    view.on("spot", ({ point }) => this.placing() && this.click(L.latLng(point)));
    view.on("pick", ({ id, point }) => (this.placing() ? this.click(L.latLng(point)) : (view.tell("follow", id), this.send({ type: "follow", id }))));
  }

  send(event) {
    this.unseen.push({ ...event, n: ++this.count });
    Streamlit.setComponentValue({ client: this.client, events: this.unseen });
    this.drawWaiting();
  }

  hear(state, scene) {
    Object.assign(this, { state, scene });
    if (state.seen.client === this.client) this.unseen = this.unseen.filter(({ n }) => n > state.seen.n);
    this.drawWaiting();
    if (this.popup?.isOpen() && !this.unseen.length) this.updateForm();
  }

  /** After an Undo, a refusal, or an edit elsewhere. The form of a marker that has gone is closed. */
  updateForm() {
    const marker = this.form.show(this.scene);
    if (!marker) this.view.map.closePopup();
    else if (!this.popup.getLatLng().equals(marker.point)) this.popup.setLatLng(marker.point);
  }

  click({ lat, lng }) {
    this.send({ type: "click", lat, lon: lng });
  }

  escape() {
    if (this.popup?.isOpen()) this.view.map.closePopup();
    else if (this.halfPlaced()) this.send({ type: "cancel" });
  }

  halfPlaced() {
    const clicks = this.unseen.filter(({ type }) => type === "click").length;
    return this.state && (this.state.pending.length + clicks) % (this.state.tool.clicks ?? Infinity) > 0;
  }

  /** An overview's marks cover much of its map, so a tool that was chosen to put down a single place takes a click on them too. */
  placing() {
    return this.halfPlaced() || (this.state?.tool.chosen && (this.state.tool.clicks ?? 1) === 1);
  }

  /** A dot appears at once for each click that has not yet become an item. Numbered hints are drawn here too. */
  drawWaiting() {
    this.layer.clearLayers();
    const clicks = this.unseen.filter(({ type }) => type === "click").map(({ lat, lon }) => [lat, lon]);
    const dot = (className) => L.divIcon({ className, iconSize: [18, 18] });
    for (const point of clicks) L.marker(point, { icon: dot("ws-waiting"), interactive: false, keyboard: false }).addTo(this.layer);
    for (const point of this.state?.pending ?? []) {
      L.marker(point, { icon: dot("ws-waiting ws-pending"), interactive: false, keyboard: false, zIndexOffset: 900 }).addTo(this.layer);
    }
    if (this.state?.pending.length > 1) L.polyline(this.state.pending, { color: this.view.inks.riding, dashArray: "6 7", interactive: false }).addTo(this.layer);
    for (const { point, badge, text } of this.state?.hints ?? []) {
      const icon = L.divIcon({ html: wayshare.element("i", "ws-sign ws-hint", badge), className: "ws-marker", iconSize: [26, 26], iconAnchor: [13, 26] });
      this.view.explain(L.marker(point, { icon, keyboard: false, zIndexOffset: 300 }).addTo(this.layer), text);
    }
  }

  hold(pin, marker) {
    const { list, id, key } = marker;
    pin.dragging.enable();
    pin.on("dragstart", () => Object.assign(this, { dragging: true }).view.map.closePopup());
    pin.on("dragend", () => {
      Object.assign(this, { dragging: false, moved: true });
      this.send({ type: "move", list, id, key, lat: pin.getLatLng().lat, lon: pin.getLatLng().lng });
    });
    pin.on("click", () => {
      if (this.halfPlaced() || this.state.tool.joins.includes(list || key)) return this.click(pin.getLatLng());
      const centre = this.view.map.getCenter();
      const send = (event) => {
        this.send({ list, key, ...event });
        if (event.type === "upset") this.view.map.panTo(centre, { animate: false }); // the form may have pushed the routes out of sight
      };
      this.form = wayshare.form(marker, this.scene, send, () => this.view.map.closePopup());
      const room = { minWidth: 250, maxWidth: 250, maxHeight: this.view.map.getSize().y - 70, autoPanPadding: [6, 6] };
      const options = { closeOnClick: false, offset: [0, -6], ...room };
      this.popup = L.popup(options).setLatLng(pin.getLatLng()).setContent(this.form.element).openOn(this.view.map);
    });
  }

  /** Drawing again in the middle of a drag would take the marker from the hand; the drag's own update follows. */
  whenStill(draw) {
    if (!this.dragging && !this.unseen.some(({ type }) => type === "move")) draw();
  }

  /** Whether a marker was dragged since the last time. If the move was refused, it has to be put back. */
  takeMoved() {
    const { moved } = this;
    this.moved = false;
    return moved;
  }
};
