/* Joins a view to Streamlit: `start` runs once in each map's frame, and `update` whenever the page has news. */
window.wayshare = window.wayshare || {};

wayshare.bridge = (() => {
  const decode = (hex) => JSON.parse(hex.replace(/../g, (pair) => String.fromCharCode(parseInt(pair, 16))));
  const fetched = new Map();
  let view, link, editor, tileLayer, ready, latest, shown = {};

  /** A connection that fails for a moment must not leave the map empty. */
  async function fetchJson(url, tries = 12) {
    const reply = await fetch(url).catch(() => null);
    if (reply?.ok || reply?.status === 404 || tries === 1) return reply.json();
    await new Promise((resume) => setTimeout(resume, 400));
    return fetchJson(url, tries - 1);
  }

  /** The server drops a file once newer ones have taken its place; an update that names the newest then follows. */
  async function load(slot, url) {
    if (!url) return null;
    if (fetched.get(slot)?.url !== url) fetched.set(slot, { url, data: fetchJson(url) });
    return fetched.get(slot).data.catch(() => void (fetched.get(slot)?.url === url && fetched.delete(slot)));
  }

  /** streamlit-folium adds the style sheets after the scripts, and nothing can be measured before they are in. */
  async function styled() {
    const loading = () => [...document.querySelectorAll("link[rel=stylesheet]")].some((link) => !link.sheet);
    for (let tries = 0; loading() && tries < 500; tries++) await new Promise((resume) => setTimeout(resume, 10));
  }

  function followTheme() {
    const [red, green, blue] = getComputedStyle(parent.document.querySelector(".stApp")).backgroundColor.match(/\d+/g).map(Number);
    view.setDark(red + green + blue < 384);
  }

  /** The page outlives its frames, so it keeps what its maps share. */
  function start(map, hex) {
    const { channel, side, editable, tiles } = decode(hex);
    view = wayshare.view = Object.assign(new wayshare.View(map), { tileCredit: tiles?.credit });
    link = new wayshare.Link(view, ((parent.wayshareViews ??= new parent.Object())[channel] ??= new parent.Object()), side);
    map.getContainer().classList.toggle("ws-second", side > 0);
    if (editable) editor = new wayshare.Editor(view);
    else view.followOnClick();
    if (tiles) {
      tileLayer = L.tileLayer(tiles.url, { maxZoom: 19, referrerPolicy: "origin" });
      tileLayer.once("tileload", () => Object.assign(view.names, { hidden: true }).sheet.redraw()); // tiles have names of their own
    }
    ready = styled().then(() => {
      map.invalidateSize({ animate: false });
      followTheme();
      new ResizeObserver(() => map.invalidateSize({ animate: false })).observe(map.getContainer());
      Streamlit.events.addEventListener(Streamlit.RENDER_EVENT, followTheme);
    });
  }

  async function update(map, hex) {
    const state = (latest = decode(hex)), slots = ["roads", "scene", "picture", "paths"], { dataset } = map.getContainer();
    if (state.roads !== shown.roads || state.frame !== shown.frame) delete dataset.plan;
    const [roads, scene, picture, paths] = await Promise.all([...slots.map((slot) => load(slot, state[slot])), ready]);
    if (state !== latest || !roads || !scene) return;
    editor?.hear(state, scene);
    const draw = () => {
      if (state !== latest) return;
      const stale = editor?.takeMoved() || [...slots, "follow", "frame"].some((key) => state[key] !== shown[key]);
      const uncovered = Boolean(state.tool?.joins.length); // while joining places, what starts there can be clicked too
      if (stale || uncovered !== view.uncovered) {
        const { markers, lines, offered, isOverview = false } = scene, { span, follow } = state;
        const changes = { roads, paths, markers, lines, offered, isOverview, picture: picture ?? null, span, follow, uncovered };
        link.show(`${state.frame} ${roads.geographic}`, changes, state.box && wayshare.around(state.box));
      }
      if (scene.shops) wayshare.drawArea(view, state, scene);
      tileLayer?.addTo(map); // only once it is fitted, or tiles would be fetched for a zoom that is never shown
      dataset.plan = picture ? "drawn" : "none";
      shown = state;
    };
    editor ? editor.whenStill(draw) : draw();
  }

  return { start, update };
})();
