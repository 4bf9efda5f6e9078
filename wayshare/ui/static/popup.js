/* The form that opens on a marker: its name, its time window on a slider, its mode and numbers, and Delete. */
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

  /** The slider spans everyone's windows with room to spare. Its right end means no limit. */
  function timeWindow(item, items, titles, set) {
    const times = items.flatMap(({ earliest, latest }) => [earliest, latest]).filter((time) => time !== null);
    let { earliest, latest } = item;
    earliest ??= 0;
    const known = times.length ? [earliest, ...times] : [earliest, 22 * HOUR];
    const min = Math.max(Math.floor(known.reduce((a, b) => Math.min(a, b)) / HOUR - 0.5), 0) * HOUR;
    const max = Math.ceil(known.reduce((a, b) => Math.max(a, b)) / HOUR + 1.01) * HOUR;
    const [from, to] = titles.map((name) => input("range", { min, max, step: 60, ariaLabel: `${name} slider` }));
    const [fromText, toText] = ["00:00", "no limit"].map((placeholder) => input("text", { placeholder, inputMode: "numeric" }));
    const track = row("ws-window", from, to);
    const show = () => {
      [from.value, to.value] = [earliest, latest ?? max];
      [fromText.value, toText.value] = [clock(earliest), latest === null ? "" : clock(latest)];
      for (const [name, { value }] of [["--from", from], ["--to", to]]) track.style.setProperty(name, `${100 * (value - min) / (max - min)}%`);
      for (const field of [fromText, toText]) field.setCustomValidity("");
    };
    const commit = () => (show(), set({ earliest, latest }));
    const typed = (field, take) => {
      const [, hours, minutes = 0] = field.value.normalize("NFKC").trim().match(/^([01]?\d|2[0-4])(?:[:.]?([0-5]\d))?$/) ?? [];
      if (hours === undefined && field.value.trim()) return field.setCustomValidity("Write a time such as 08:30."), field.reportValidity();
      take(hours === undefined ? null : hours * HOUR + minutes * 60);
      commit();
    };
    from.oninput = () => ((earliest = Math.min(from.value, latest ?? max - 60)), show());
    to.oninput = () => ((latest = to.value >= max ? null : Math.max(to.value, earliest)), show());
    from.onchange = to.onchange = commit;
    fromText.onchange = () => typed(fromText, (time) => (earliest = time ?? 0));
    toText.onchange = () => typed(toText, (time) => (latest = time === null || time >= earliest ? time : time + DAY));
    show();
    return [row("ws-pair", labelled(titles[0], fromText), labelled(titles[1], toText)), track];
  }

  function choice({ key, title, choices, usual }, item, set) {
    const buttons = choices.map(([value, text]) => {
      const radio = input("radio", { name: key, checked: value === (item[key] ?? usual), onchange: () => set({ [key]: value }) });
      return labelled(text, radio);
    });
    return Object.assign(row("ws-choice", ...buttons), { role: "radiogroup", ariaLabel: title });
  }

  function number({ key, title, usual, per, min, max, step }, item, set) {
    const given = item[key] ?? usual, value = given === null ? "" : Number((given / per).toPrecision(per === 1 ? 15 : 4));
    const field = input("number", { value, min: min ?? "", max: max ?? "", step, placeholder: item.hints[key] ?? "not set" });
    field.onchange = () => field.reportValidity() && set({ [key]: field.value === "" ? null : per * field.value });
    return labelled(title, field);
  }

  return (marker, scene, send, close) => {
    const item = scene.items.find(({ list, id }) => list === marker.list && id === marker.id);
    let { id } = marker;
    const set = (values) => send({ type: "set", id, values });
    const form = row("ws-form", item ? input("text", { value: id, ariaLabel: "Name", className: "ws-title", maxLength: 200 }) : element("b", "", id));
    if (item) {
      const name = form.firstChild, { window: titles, inputs } = scene.fields[marker.list];
      name.onchange = () => {
        const wanted = name.value.trim(), taken = scene.items.some((other) => other !== item && other.id === wanted);
        name.setCustomValidity(taken ? "Another item has this name." : "");
        if (!name.reportValidity() || !wanted) return;
        set({ id: wanted });
        id = wanted;
      };
      form.append(...inputs.filter(({ choices }) => choices).map((field) => choice(field, item, set)));
      if (titles.length) form.append(...timeWindow(item, scene.items, titles, set));
      form.append(row("ws-pair", ...inputs.filter(({ choices }) => !choices).map((field) => number(field, item, set))));
    }
    const remove = element("button", "", "Delete"), done = element("button", "ws-done", "Done");
    remove.onclick = () => (send({ type: "delete", id }), close());
    done.onclick = close;
    form.append(row("ws-pair", remove, done));
    return form;
  };
})();
