// The bar that plays, steps and scrubs through a list of times.
import { lastUpTo, shownTime, wantedTime } from "./data.js";
import { button, html } from "./dom.js";

const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 5, 10, 50];

export class Player {
  #index = 0;
  #animation = null;

  constructor(times) {
    this.times = times;
    this.toggle = html("button.main", { onclick: () => this.playOrPause() }, "Play");
    this.slider = html("input.grow", {
      type: "range",
      max: times.length - 1,
      value: 0,
      "aria-label": "Frame",
    });
    this.slider.oninput = () => this.#goTo(Number(this.slider.value));
    this.clock = html("span.clock");
    this.speed = html(
      "select",
      { "aria-label": "Speed" },
      SPEEDS.map((value) => html("option", { value }, `${value}×`)),
    );
    this.speed.value = 1;
    const steps = [
      button("‹", () => this.step(-1), "Previous frame"),
      button("›", () => this.step(1), "Next frame"),
    ];
    this.element = html("div.bar", this.toggle, steps, this.slider, this.clock, this.speed);
    wantedTime.listen((time) => this.#goTo(this.#indexAt(time)));
  }

  step(frames) {
    this.#goTo(this.#index + frames);
  }

  playOrPause() {
    if (this.#animation) return this.#pause();
    if (this.#index === this.times.length - 1) this.#show(0);
    let time = this.times[this.#index];
    let before = null;
    const advance = (now) => {
      time += ((now - (before ?? now)) / 1000) * this.speed.value;
      before = now;
      if (this.#indexAt(time) !== this.#index) this.#show(this.#indexAt(time));
      if (time >= this.times.at(-1)) this.#pause();
      else this.#animation = requestAnimationFrame(advance);
    };
    this.#animation = requestAnimationFrame(advance);
    this.toggle.textContent = "Pause";
  }

  #pause() {
    cancelAnimationFrame(this.#animation);
    this.#animation = null;
    this.toggle.textContent = "Play";
  }

  #indexAt(time) {
    return lastUpTo(this.times.length, (i) => this.times[i], time);
  }

  #goTo(index) {
    this.#pause();
    this.#show(Math.max(0, Math.min(this.times.length - 1, index)));
  }

  #show(index) {
    this.#index = this.slider.value = index;
    this.clock.textContent = `${this.times[index].toFixed(3)} s`;
    shownTime.set(this.times[index]);
  }
}
