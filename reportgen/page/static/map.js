// The network on a canvas: panning, zooming and pointing. `paint.js` draws it.

import { button, h } from "./dom.js";
import { paint } from "./paint.js";

const REACH_PX = 10;
const MARGIN_PX = 84;
const CLOSEST = 400;

function distanceToLine([x, y], line) {
  let least = Infinity;
  for (let at = 0; at + 3 < line.length; at += 2) {
    const [ax, ay] = [line[at], line[at + 1]];
    const [dx, dy] = [line[at + 2] - ax, line[at + 3] - ay];
    const along = Math.max(
      0,
      Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1)),
    );
    least = Math.min(least, Math.hypot(x - ax - along * dx, y - ay - along * dy));
  }
  return least;
}

export class NetworkMap {
  // `onPick` gets { type, at } or null; the type is "house", "source", "pipe" or "node".
  constructor(view, onPick) {
    this.view = view;
    this.marks = {};
    this.camera = null;
    this.canvas = h("canvas", { role: "img", "aria-label": "Карта сети" });
    this.tip = h(".tip", { hidden: true });
    const tool = (sign, title, action) => button(sign, action, "", { title, "aria-label": title });
    this.element = h(
      ".map",
      this.canvas,
      this.tip,
      h(
        ".zoom",
        tool("+", "Приблизить", () => this.zoom(1.6)),
        tool("−", "Отдалить", () => this.zoom(1 / 1.6)),
        tool("Вся сеть", "Вся сеть", () => this.showAll()),
      ),
    );
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
    this.listen(onPick);
  }

  get size() {
    return [this.canvas.clientWidth, this.canvas.clientHeight];
  }

  mark(marks) {
    Object.assign(this.marks, marks);
    this.redraw();
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (!this.size[0]) return;
      this.whole = this.framing(this.view.nodes.map((node) => node.at));
      this.camera ??= this.whole;
      paint(this.canvas, this.view, this.marks, this.camera);
      this.element.dataset.drawn = "yes";
    });
  }

  framing(points) {
    const span = (axis) =>
      points.reduce(
        ([low, high], p) => [Math.min(low, p[axis]), Math.max(high, p[axis])],
        [Infinity, -Infinity],
      );
    const [[left, right], [bottom, top]] = [span(0), span(1)];
    const [width, height] = this.size.map((side) => Math.max(side - 2 * MARGIN_PX, 50));
    const scale = Math.min(width / (right - left || 1e-3), height / (top - bottom || 1e-3));
    return { x: (left + right) / 2, y: (bottom + top) / 2, scale };
  }

  showAll() {
    this.camera = null;
    this.redraw();
  }

  // Frames these nodes, but keeps some of their surroundings in sight.
  showNodes(nodes) {
    if (!nodes.length || !this.whole) return;
    const camera = this.framing(nodes.map((at) => this.view.nodes[at].at));
    const closest = this.whole.scale * Math.max(2, Math.sqrt(this.view.nodes.length / 40));
    this.camera = { ...camera, scale: Math.min(camera.scale, closest) };
    this.redraw();
  }

  zoom(factor, [px, py] = this.size.map((side) => side / 2)) {
    const [x, y] = this.toWorld([px, py]);
    const { camera, whole } = this;
    const scale = Math.max(whole.scale / 2, Math.min(whole.scale * CLOSEST, camera.scale * factor));
    const ratio = camera.scale / scale;
    this.camera = { x: x + (camera.x - x) * ratio, y: y + (camera.y - y) * ratio, scale };
    this.redraw();
  }

  toWorld([px, py]) {
    const [{ x, y, scale }, [width, height]] = [this.camera, this.size];
    return [x + (px - width / 2) / scale, y - (py - height / 2) / scale];
  }

  thingAt(pixel) {
    const [point, { view }] = [this.toWorld(pixel), this];
    const toNode = (at) =>
      at === null
        ? Infinity
        : Math.hypot(...view.nodes[at].at.map((own, axis) => own - point[axis]));
    const nearest = (type, items, distance, reach) => {
      let [best, least] = [null, reach / this.camera.scale];
      items.forEach((item, at) => {
        const own = distance(item, at);
        if (own < least) [best, least] = [{ type, at }, own];
      });
      return best;
    };
    if (this.marks.pickNodes)
      return nearest("node", view.nodes, (_, at) => toNode(at), 2 * REACH_PX);
    return (
      nearest("house", view.houses, (house) => toNode(house.node), REACH_PX - 2) ??
      nearest("source", view.sources, (source) => toNode(source.node), REACH_PX) ??
      nearest("pipe", view.pipes, (pipe) => distanceToLine(point, pipe.line ?? []), REACH_PX)
    );
  }

  listen(onPick) {
    const { canvas, tip } = this;
    const pixelOf = (event) => [event.offsetX, event.offsetY];
    let press = null;
    canvas.onpointerdown = (event) => {
      if (!this.camera || event.button) return;
      press = { pixel: pixelOf(event), camera: this.camera, moved: false };
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      if (!this.camera) return;
      const [px, py] = pixelOf(event);
      if (press) {
        const [dx, dy, { x, y, scale }] = [px - press.pixel[0], py - press.pixel[1], press.camera];
        press.moved ||= Math.hypot(dx, dy) > 4;
        if (press.moved) this.camera = { x: x - dx / scale, y: y + dy / scale, scale };
        return this.redraw();
      }
      const thing = this.thingAt([px, py]);
      canvas.style.cursor = thing ? "pointer" : "grab";
      tip.hidden = !thing;
      if (thing) {
        const item = this.view[`${thing.type}s`][thing.at];
        tip.textContent = item.name ?? item.key[1];
        tip.style.left = `${Math.min(px + 14, this.size[0] - tip.offsetWidth - 6)}px`;
        tip.style.top = `${py + 16}px`;
      }
    };
    canvas.onpointerup = (event) => {
      if (press && !press.moved) onPick(this.thingAt(pixelOf(event)));
      press = null;
    };
    canvas.onpointercancel = () => (press = null);
    canvas.onpointerleave = () => (tip.hidden = true);
    canvas.addEventListener(
      "wheel",
      (event) => {
        event.preventDefault();
        if (this.camera) this.zoom(event.deltaY < 0 ? 1.25 : 0.8, pixelOf(event));
      },
      { passive: false },
    );
  }
}
