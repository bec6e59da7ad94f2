// A view of a plane with y up, which the mouse, fingers or the keyboard pan and zoom.
import { button } from "./dom.js";

export class Viewport {
  centre = [0, 0];
  scale = 8; // Pixels for one unit.
  #pointers = new Map();
  #travel = 0;

  // `on` has the functions change, click and, if wanted, pan.
  constructor(element, on) {
    Object.assign(this, { element, on, width: 0, height: 0 });
    element.tabIndex = 0;
    element.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    element.onpointerdown = (event) => {
      this.#pointers.set(event.pointerId, this.pixelOf(event));
      this.#travel = 0;
    };
    element.onpointermove = (event) => this.#drag(event);
    element.onpointerup = element.onpointerleave = (event) =>
      this.#pointers.delete(event.pointerId);
    element.onclick = (event) => this.#travel < 4 && on.click(event);
    new ResizeObserver(() => {
      this.measure();
      on.change();
    }).observe(element.parentNode);
  }

  measure() {
    ({ clientWidth: this.width, clientHeight: this.height } = this.element.parentNode);
  }

  pixelOf({ clientX, clientY }) {
    const { left, top } = this.element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  toPixel([x, y]) {
    return [
      this.width / 2 + (x - this.centre[0]) * this.scale,
      this.height / 2 - (y - this.centre[1]) * this.scale,
    ];
  }

  toPlane([x, y]) {
    return [
      this.centre[0] + (x - this.width / 2) / this.scale,
      this.centre[1] - (y - this.height / 2) / this.scale,
    ];
  }

  // [left, bottom, right, top]
  get bounds() {
    return [...this.toPlane([0, this.height]), ...this.toPlane([this.width, 0])];
  }

  fit([left, bottom, right, top], largestScale) {
    this.measure();
    if (left <= right) {
      this.centre = [(left + right) / 2, (bottom + top) / 2];
      const fitting = 0.9 * Math.min(this.width / (right - left), this.height / (top - bottom));
      this.scale = Math.max(1e-4, Math.min(largestScale, fitting));
    }
    this.on.change();
  }

  // The place under `pixel` stays there.
  zoom(factor, pixel = [this.width / 2, this.height / 2]) {
    const fixed = this.toPlane(pixel);
    this.scale = Math.max(1e-4, Math.min(1000, this.scale * factor));
    this.centre = this.toPlane(pixel).map((moved, i) => this.centre[i] + fixed[i] - moved);
    this.on.change();
  }

  zoomButtons() {
    return [
      button("+", () => this.zoom(1.5), "Zoom in"),
      button("−", () => this.zoom(1 / 1.5), "Zoom out"),
    ];
  }

  #wheel(event) {
    event.preventDefault();
    this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), this.pixelOf(event));
  }

  #drag(event) {
    const [from, to] = [this.#pointers.get(event.pointerId), this.pixelOf(event)];
    if (!from) return;
    this.#pointers.set(event.pointerId, to);
    this.#travel += Math.hypot(to[0] - from[0], to[1] - from[1]);
    const other = [...this.#pointers.values()].find((pixel) => pixel !== to);
    if (other) {
      const reach = ([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
      this.zoom(reach(to) / reach(from), other);
    } else if (this.#travel >= 4) {
      this.element.setPointerCapture(event.pointerId);
      this.centre = this.toPlane([
        this.width / 2 + from[0] - to[0],
        this.height / 2 + from[1] - to[1],
      ]);
      this.on.pan?.();
      this.on.change();
    }
  }
}
