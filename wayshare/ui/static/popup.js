/* The form that opens on a marker: its name, its time window on a slider, its numbers, and Delete. */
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
  function timeWindow(item, items, set) {
    const times = items.flatMap(({ earliest, latest }) => [earliest, latest]).filter((time) => time !== null);
    let { earliest, latest } = item;
    earliest ??= 0;
    const known = times.length ? [earliest, ...times] : [earliest, 22 * HOUR];
    const min = Math.max(Math.floor(known.reduce((a, b) => Math.min(a, b)) / HOUR - 0.5), 0) * HOUR;
    const max = Math.ceil(known.reduce((a, b) => Math.max(a, b)) / HOUR + 1.01) * HOUR;
    const [from, to] = ["Earliest", "Latest"].map((name) => input("range", { min, max, step: 60, ariaLabel: `${name} slider` }));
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
    return [row("ws-pair", labelled("Earliest", fromText), labelled("Latest", toText)), track];
  }

  return (marker, scene, send, close) => {
    const item = scene.items.find(({ list, id }) => list === marker.list && id === marker.id);
    let { id } = marker;
    const set = (values) => send({ type: "set", id, values });
    const form = row("ws-form", item ? input("text", { value: id, ariaLabel: "Name", className: "ws-title", maxLength: 200 }) : element("b", "", id));
    if (item) {
      const name = form.firstChild, { timed, numbers } = scene.fields[marker.list];
      name.onchange = () => {
        const wanted = name.value.trim(), taken = scene.items.some((other) => other !== item && other.id === wanted);
        name.setCustomValidity(taken ? "Another item has this name." : "");
        if (!name.reportValidity() || !wanted) return;
        set({ id: wanted });
        id = wanted;
      };
      if (timed) form.append(...timeWindow(item, scene.items, set));
      form.append(row("ws-pair", ...numbers.map(({ key, title, usual, min, max, step }) => {
        const field = input("number", { value: item[key] ?? usual ?? "", min: min ?? "", max: max ?? "", step, placeholder: "not set" });
        field.onchange = () => field.reportValidity() && set({ [key]: field.value === "" ? null : Number(field.value) });
        return labelled(title, field);
      })));
    }
    const remove = element("button", "", "Delete"), done = element("button", "ws-done", "Done");
    remove.onclick = () => (send({ type: "delete", id }), close());
    done.onclick = close;
    form.append(row("ws-pair", remove, done));
    return form;
  };
})();
