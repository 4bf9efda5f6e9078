/* Playback: the button, the slider and the plan's clock. */
wayshare.Player = class {
  static SECONDS = [16, 60]; // that a whole plan takes to play, and an overview's
  static TAIL = 0.5; // seconds of playing that a mover's tail covers

  constructor(view) {
    const { element } = wayshare;
    Object.assign(this, { view, span: null, time: null, playing: false, movers: new wayshare.Movers(view) });
    this.bar = wayshare.control(view.map, "bottomleft", Object.assign(element("div", "ws-player"), { hidden: true }));
    this.button = element("button");
    this.slider = Object.assign(element("input"), { type: "range", step: "any", ariaLabel: "Time" });
    this.clock = element("time");
    this.back = Object.assign(element("button", "ws-back", "×"), { ariaLabel: "Back to the whole plan", title: "Back to the whole plan" });
    this.bar.append(this.button, this.slider, this.clock, this.back);
    this.button.onclick = () => (this.playing ? this.setPlaying(false) : this.play());
    this.slider.oninput = () => (this.setPlaying(false), view.tell("time", Number(this.slider.value)));
    this.back.onclick = () => (this.setPlaying(false), view.tell("time", null));
  }

  /** [first departure, last arrival] over all the maps that play together, or null if there is nothing to play. */
  setSpan(span) {
    if (`${span}` === `${this.span}`) return;
    this.span = span;
    this.bar.hidden = !span || span[1] <= span[0];
    if (span) Object.assign(this.slider, { min: span[0], max: span[1] });
    this.setPlaying(false);
    this.setTime(null);
  }

  /** The plan's seconds for each second of playing. */
  get speed() {
    return this.span ? (this.span[1] - this.span[0]) / wayshare.Player.SECONDS[Number(this.view.isOverview)] : 0;
  }

  setPlaying(playing) {
    this.playing = playing;
    this.button.classList.toggle("ws-playing", playing);
    this.button.ariaLabel = this.button.title = playing ? "Pause" : "Play";
    cancelAnimationFrame(this.frame);
  }

  play() {
    const [start, end] = this.span, from = this.time !== null && this.time < end ? this.time : start, began = performance.now();
    this.setPlaying(true);
    const step = () => {
      const time = from + this.speed * (performance.now() - began) / 1000;
      this.view.tell("time", time < end ? time : null);
      if (time < end) this.frame = requestAnimationFrame(step);
      else this.setPlaying(false);
    };
    step();
  }

  /** Null shows the whole plan again. */
  setTime(time) {
    this.time = time;
    this.slider.value = time ?? this.span?.[0] ?? 0;
    this.clock.textContent = wayshare.clock(time ?? this.span?.[0] ?? 0);
    this.back.hidden = time === null;
    this.view.map.getContainer().classList.toggle("ws-moment", time !== null && this.view.isOverview);
    Object.assign(this.movers, { time, tail: wayshare.Player.TAIL * this.speed }).sheet.redraw();
  }
};
