/* The form that opens on a marker: its name, its time window on a slider, its mode and numbers, and Delete.
 * A relay's carrier can also be made absent or late.
 *
 * It keeps no values of its own. Each control sends only what was changed in it, and shows the item as the server has it.
 * A control is `{ parts, show(item, scene) }`.
 */
window.wayshare = window.wayshare || {};

wayshare.form = (() => {
  const { element, clock } = wayshare, HOUR = 3600, DAY = 24 * HOUR;
  const input = (type, properties) => Object.assign(element("input"), { type, ...properties });
  const row = (className, ...parts) => {
    const box = element("div", className);
    box.append(...parts);
    return box;
  };
  const labelled = (text, field) => {
    const label = element("label", "", text);
    label.append(field);
    return label;
  };

  /** Gives a function that puts a value into a field, unless someone is in the middle of changing it. */
  function filler(field) {
    let changing = false;
    field.addEventListener("input", () => (changing = true));
    for (const type of ["change", "blur"]) field.addEventListener(type, () => (changing = false));
    return (value) => changing || (field.value = value);
  }

  /** A phone's keypad has no colon, so "830" and "8.30" get one. The server reads all else, as it does a table's cells. */
  const withColon = (text) => text.trim().replace(/^(\d\d??)\.?(\d\d)?$/, (_, hours, minutes = "00") => `${hours}:${minutes}`);

  const dayText = (seconds) => (seconds < DAY ? "" : seconds < 2 * DAY ? " (next day)" : ` (day ${Math.floor(seconds / DAY) + 1})`);

  /** The slider spans everyone's windows with room to spare. Its right end means no limit. */
  function timeWindow(titles, set) {
    const KEYS = ["earliest", "latest"];
    const thumbs = titles.map((name) => input("range", { step: 60, ariaLabel: `${name} slider` }));
    const fields = ["00:00", "no limit"].map((placeholder) => input("text", { placeholder, inputMode: "numeric" }));
    const labels = fields.map((field, n) => labelled(titles[n], field));
    const [moveThumb, fillField] = [thumbs.map(filler), fields.map(filler)];
    const track = row("ws-window", ...thumbs);
    let times, min, max;

    const draw = () => {
      times.forEach((time, n) => {
        fillField[n](time === null ? "" : clock(time));
        labels[n].firstChild.textContent = titles[n] + dayText(time ?? 0);
        track.style.setProperty(n ? "--to" : "--from", `${100 * ((time ?? max) - min) / (max - min)}%`);
      });
    };
    const slid = [
      () => Math.min(thumbs[0].value, times[1] ?? max - 60),
      () => (thumbs[1].value >= max ? null : Math.max(thumbs[1].value, times[0])),
    ];
    KEYS.forEach((key, n) => {
      thumbs[n].oninput = () => {
        times[n] = slid[n]();
        thumbs[n].value = times[n] ?? max;
        draw();
      };
      thumbs[n].onchange = () => set({ [key]: slid[n]() });
      fields[n].onchange = () => set({ [key]: withColon(fields[n].value) });
    });

    function show(item, scene) {
      times = [item.earliest ?? 0, item.latest];
      const given = scene.items.flatMap(({ earliest, latest }) => [earliest, latest]).filter((time) => time !== null);
      const known = given.length ? [times[0], ...given] : [times[0], 22 * HOUR];
      min = Math.max(Math.floor(known.reduce((a, b) => Math.min(a, b)) / HOUR - 0.5), 0) * HOUR;
      max = Math.ceil(known.reduce((a, b) => Math.max(a, b)) / HOUR + 1.01) * HOUR;
      thumbs.forEach((thumb, n) => {
        Object.assign(thumb, { min, max });
        moveThumb[n](times[n] ?? max);
      });
      draw();
    }
    return { parts: [row("ws-pair", ...labels), track], show };
  }

  function choice({ key, title, choices, usual }, set) {
    const radios = choices.map(([value]) => input("radio", { name: key, value, onchange: () => set({ [key]: value }) }));
    const group = row("ws-choice", ...radios.map((radio, n) => labelled(choices[n][1], radio)));
    const show = (item) => radios.forEach((radio) => (radio.checked = radio.value === (item[key] ?? usual)));
    return { parts: [Object.assign(group, { role: "radiogroup", ariaLabel: title })], show };
  }

  function number({ key, title, usual, per, min, max, step }, set) {
    const field = input("number", { min: min ?? "", max: max ?? "", step }), fill = filler(field);
    field.onchange = () => field.reportValidity() && set({ [key]: field.value === "" ? null : per * field.value });
    const show = (item) => {
      const given = item[key] ?? usual;
      fill(given === null ? "" : Number((given / per).toPrecision(per === 1 ? 15 : 4)));
      field.placeholder = item.hints[key] ?? "not set";
    };
    return { parts: [labelled(title, field)], show };
  }

  /** Buttons that break the day for this carrier. The one that is in force is pressed, and takes it back. */
  function upsets(offered, upset) {
    const buttons = offered.map(([key, title]) => Object.assign(element("button", "", title), { onclick: () => upset(key) }));
    const show = (item) => buttons.forEach((button, n) => (button.ariaPressed = `${item.upset === offered[n][0]}`));
    return { parts: [row("ws-upsets", ...buttons)], show };
  }

  function controlsOf({ window: titles, inputs, upsets: offered }, set, upset) {
    const breaking = offered ? [upsets(offered, upset)] : [];
    const choices = inputs.filter((field) => field.choices).map((field) => choice(field, set));
    const times = titles.length ? [timeWindow(titles, set)] : [];
    const numbers = inputs.filter((field) => !field.choices).map((field) => number(field, set));
    const pairs = row("ws-pair", ...numbers.flatMap(({ parts }) => parts));
    const whole = [...breaking, ...choices, ...times];
    return { parts: [...whole.flatMap(({ parts }) => parts), pairs], all: [...whole, ...numbers] };
  }

  /** Gives the form's `element`, and `show(scene)`, which returns the form's marker in that scene, if it is still there. */
  return (marker, firstScene, send, close) => {
    const { list, key } = marker, set = (values) => send({ type: "set", id, values });
    const name = input("text", { ariaLabel: "Name", className: "ws-title", maxLength: 200 }), fillName = filler(name);
    const body = row("ws-form");
    let { id } = marker, scene, fields, controls = [];

    name.onchange = () => {
      const wanted = name.value.trim(), taken = wanted !== id && scene.items.some((other) => other.id === wanted);
      name.setCustomValidity(taken ? "Another item has this name." : "");
      if (!name.reportValidity() || !wanted) return;
      set({ id: wanted });
      id = wanted;
    };

    function show(newScene) {
      scene = newScene;
      const item = scene.items.find((other) => other.list === list && other.id === id);
      if (item && JSON.stringify(scene.fields[list]) !== fields) {
        const made = controlsOf(scene.fields[list], set, (upset) => (send({ type: "upset", id, upset }), close()));
        fields = JSON.stringify(scene.fields[list]);
        controls = made.all;
        body.replaceChildren(...made.parts);
      }
      if (item) {
        fillName(id);
        for (const control of controls) control.show(item, scene);
      }
      return scene.markers.find((other) => other.list === list && other.key === key && other.id === id);
    }

    const remove = element("button", "", "Delete"), done = element("button", "ws-done", "Done");
    remove.onclick = () => (send({ type: "delete", id }), close());
    done.onclick = close;
    show(firstScene);
    return { element: row("ws-form", ...(list ? [name, body] : [element("b", "", id)]), row("ws-pair", remove, done)), show };
  };
})();
