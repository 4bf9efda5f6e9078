/* Joins a view to Streamlit: `start` runs once in each map's frame, and `update` whenever the page has news. */
window.wayshare = window.wayshare || {};

wayshare.bridge = (() => {
  const decode = (hex) => JSON.parse(hex.replace(/../g, (pair) => String.fromCharCode(parseInt(pair, 16))));
  const fetched = new Map();
  let view, editor, tileLayer, ready, latest, shown = {};

  /** While the page is being run again, the server may let go of a file for a moment. */
  async function fetchJson(url, tries = 12) {
    const reply = await fetch(url);
    if (reply.ok || tries === 1) return reply.json();
    await new Promise((resume) => setTimeout(resume, 400));
    return fetchJson(url, tries - 1);
  }

  /** The server drops a file once a newer one has taken its place; an update that names the newer one then follows. */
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

  function start(map, hex) {
    const { roads, channel, editable, tiles } = decode(hex);
    view = wayshare.view = new wayshare.View(map);
    if (editable) editor = new wayshare.Editor(view);
    if (tiles) tileLayer = L.tileLayer(tiles.url, { maxZoom: 19, referrerPolicy: "origin" });
    ready = Promise.all([load("roads", roads), styled()]).then(([backdrop]) => {
      map.invalidateSize({ animate: false });
      followTheme();
      if (backdrop) view.setBackdrop(backdrop);
      if (tiles) view.addCredit(tiles.credit);
      new ResizeObserver(() => map.invalidateSize({ animate: false })).observe(map.getContainer());
      Streamlit.events.addEventListener(Streamlit.RENDER_EVENT, followTheme);
      const others = new BroadcastChannel(`${channel}-${(parent.wayshareTab ??= Math.random())}`);
      const receive = wayshare.link(view, (message) => shown.scene && others.postMessage(message));
      others.onmessage = ({ data }) => receive(data);
    });
  }

  async function update(_map, hex) {
    const state = (latest = decode(hex));
    const [scene, picture, paths] = await Promise.all([...["scene", "picture", "paths"].map((slot) => load(slot, state[slot])), ready]);
    if (state !== latest || !scene) return;
    editor?.hear(state, scene);
    const draw = () => {
      if (state !== latest) return;
      const stale = editor?.takeMoved() || ["scene", "picture", "paths", "follow"].some((key) => state[key] !== shown[key]);
      const uncovered = Boolean(state.tool?.joins.length); // while joining places, what starts there can be clicked too
      if (stale || uncovered !== view.uncovered) view.show({ markers: scene.markers, paths, picture: picture ?? null, follow: state.follow, uncovered });
      if (state.frame !== shown.frame && view.backdrop) view.fit();
      if (scene.shops) wayshare.drawArea(view, state, scene, state.frame !== shown.frame);
      tileLayer?.addTo(view.map); // only once it is fitted, or tiles would be fetched for a zoom that is never shown
      view.player.setSpan(state.span);
      view.map.getContainer().classList.toggle("ws-second", !state.lead);
      view.map.getContainer().dataset.plan = picture ? "drawn" : "none";
      shown = state;
    };
    editor ? editor.whenStill(draw) : draw();
  }

  return { start, update };
})();
