// Draws the map. Verdicts differ in shape as well as in colour, as on the chapter's maps.
//
// marks: `verdicts` (instead of the houses' own), `route`, `culprits`, `section` and `relaid`
// (pipes), `links` (pairs of nodes), `ringed` (nodes), `valves` and `newValves` ({ pipe, node }),
// `works` (the programme is shown), `pickNodes`.

const ORDER = ["pass", "none", "conditional", "fail"];
export const BANDED = ["conditional", "fail"];
const MOST_NUMBERED_WORKS = 60;
const MOST_NAMED = 45;
const VALVE_OFFSET_PX = 15;

// Of a long name, the street and the number tell a house from its neighbours.
const brief = (name) => (name.length > 24 ? name.split(", ").slice(-2).join(", ") : name);

export function paint(canvas, view, marks, camera) {
  const [width, height, ratio] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
  [canvas.width, canvas.height] = [width * ratio, height * ratio];
  const pen = canvas.getContext("2d");
  const style = getComputedStyle(canvas);
  const colour = (name) => style.getPropertyValue(`--${name}`);
  pen.scale(ratio, ratio);
  pen.lineCap = pen.lineJoin = "round";
  const toScreen = (x, y) => [
    width / 2 + (x - camera.x) * camera.scale,
    height / 2 - (y - camera.y) * camera.scale,
  ];
  const pointOf = (node) => toScreen(...view.nodes[node].at);
  const inSight = ([x, y]) => x > 0 && x < width && y > 0 && y < height;
  const linesOf = (pipes) => (pipes ?? []).map((at) => view.pipes[at].line).filter(Boolean);
  const straight = (nodes) => nodes.flatMap((at) => view.nodes[at].at);

  function stroke(lines, name, thickness, dashes = []) {
    pen.beginPath();
    for (const line of lines) {
      for (let at = 0; at < line.length; at += 2)
        pen[at ? "lineTo" : "moveTo"](...toScreen(line[at], line[at + 1]));
    }
    Object.assign(pen, { strokeStyle: colour(name), lineWidth: thickness });
    pen.setLineDash(dashes);
    pen.stroke();
    pen.setLineDash([]);
  }

  function dots(points, shape, r, fill, edge = "paper", thickness = 1.2) {
    Object.assign(pen, {
      fillStyle: fill && colour(fill),
      strokeStyle: colour(edge),
      lineWidth: thickness,
    });
    for (const [x, y] of points.filter(inSight)) {
      const corners = {
        fail: [
          [-1.25, -0.9],
          [1.25, -0.9],
          [0, 1.3],
        ],
        conditional: [
          [0, -1.3],
          [1.3, 0],
          [0, 1.3],
          [-1.3, 0],
        ],
        source: [
          [-1, -1],
          [1, -1],
          [1, 1],
          [-1, 1],
        ],
      }[shape];
      pen.beginPath();
      if (corners) corners.forEach(([dx, dy]) => pen.lineTo(x + dx * r, y + dy * r));
      else pen.arc(x, y, r, 0, 2 * Math.PI);
      pen.closePath();
      if (fill) pen.fill();
      pen.stroke();
    }
  }

  // A valve is a bow tie on its pipe, a little way from its node.
  function bowTies(valves, name) {
    Object.assign(pen, { fillStyle: colour(name), strokeStyle: colour("paper"), lineWidth: 3 });
    for (const { pipe, node } of valves ?? []) {
      const { line, ends } = view.pipes[pipe];
      const [x, y] = pointOf(node);
      const [nextX, nextY] = toScreen(...(ends[0] === node ? line.slice(2, 4) : line.slice(-4, -2)));
      pen.save();
      pen.translate(x, y);
      pen.rotate(Math.atan2(nextY - y, nextX - x));
      pen.translate(Math.min(VALVE_OFFSET_PX, Math.hypot(nextX - x, nextY - y) / 3), 0);
      pen.beginPath();
      for (const side of [-7, 7]) [-6, 6].forEach((across) => pen.lineTo(side, across));
      pen.closePath();
      pen.stroke();
      pen.fill();
      pen.restore();
    }
  }

  const taken = [];
  const collides = (x, y, half) =>
    taken.some(([ox, oy, other]) => Math.abs(ox - x) < half + other && Math.abs(oy - y) < 15);
  function label([x, y], text, font, ink, ground = "") {
    pen.font = `${font} ${style.fontFamily}`;
    const half = Math.max(pen.measureText(text).width / 2 + 3, 8);
    if (!inSight([x, y])) return;
    x = Math.max(half, Math.min(width - half, x));
    if (collides(x, y, half)) return;
    taken.push([x, y, half]);
    Object.assign(pen, {
      textAlign: "center",
      textBaseline: "middle",
      strokeStyle: colour("paper"),
      lineWidth: 4,
    });
    if (ground) {
      pen.fillStyle = colour(ground);
      pen.fillRect(x - half, y - 8, 2 * half, 16);
    } else pen.strokeText(text, x, y);
    pen.fillStyle = colour(ink);
    pen.fillText(text, x, y + 0.5);
  }

  const houses = view.houses
    .map((house, at) => ({
      name: house.name,
      verdict: marks.verdicts?.[at] ?? house.verdict,
      point: house.node !== null && pointOf(house.node),
    }))
    .filter((house) => house.point && inSight(house.point));
  const size = houses.length > 1000 ? 2.6 : houses.length > 250 ? 3.8 : 5.2;
  const works = marks.works ? view.works : [];

  const drawn = view.pipes.filter((pipe) => pipe.line);
  // Houses show the verdict on the pipes alone, so a band along them shows the system's conclusion.
  const conclusionOf = (thing) => (marks.verdicts ? "" : view.systems[thing.system]?.overall);
  for (const overall of BANDED) {
    const own = drawn.filter((pipe) => conclusionOf(pipe) === overall).map((pipe) => pipe.line);
    pen.globalAlpha = 0.22;
    stroke(own, overall, 3.4 * size);
    pen.globalAlpha = 1;
  }
  stroke(linesOf(works.flatMap((work) => work.pipes)), "work-light", size + 5);
  for (const [least, most, thickness] of [
    [0, 100, 1.2],
    [100, 250, 2],
    [250, Infinity, 3],
  ]) {
    const own = drawn.filter(
      (pipe) => !pipe.reserve && pipe.diameter >= least && pipe.diameter < most,
    );
    stroke(
      own.map((pipe) => pipe.line),
      "pipe",
      thickness,
    );
  }
  stroke(
    drawn.filter((pipe) => pipe.reserve).map((pipe) => pipe.line),
    "pipe",
    1.6,
    [5, 5],
  );
  stroke(
    works.filter((work) => work.nodes.length === 2).map((work) => straight(work.nodes)),
    "work",
    3,
    [7, 6],
  );
  stroke(linesOf(marks.route), "accent", 4);
  stroke(linesOf(marks.section), "section", 5);
  stroke(linesOf(marks.culprits), "culprit", 5);
  stroke(linesOf(marks.relaid), "trial", 6);
  stroke((marks.links ?? []).map(straight), "trial", 4, [8, 8]);

  if (marks.pickNodes)
    dots(
      view.nodes.map((_, at) => pointOf(at)),
      "",
      size * 0.7,
      "paper",
      "accent",
    );
  for (const verdict of ORDER) {
    dots(
      houses.filter((house) => house.verdict === verdict).map((house) => house.point),
      verdict,
      size,
      verdict,
      "paper",
      size / 4.5,
    );
  }
  const sources = view.sources.filter((source) => source.node !== null);
  for (const source of sources) {
    const overall = conclusionOf(source);
    dots([pointOf(source.node)], "source", 7, BANDED.includes(overall) ? overall : "ink", "ink");
  }
  const stations = view.stations ?? [];
  dots(
    stations.map((station) => pointOf(station.node)),
    "source",
    5,
    "paper",
    "ink",
    2,
  );
  bowTies(marks.valves, "ink");
  bowTies(marks.newValves, "trial");
  dots(
    (marks.ringed ?? []).map(pointOf),
    "",
    size + (marks.ringed?.length > 1 ? 3 : 6),
    "",
    "ink",
    1.8,
  );

  // A name goes to the side of its symbol where it hides the least, a settlement on a second line.
  const obstacles = [...view.nodes.keys()].map(pointOf).filter(inSight);
  function name([x, y], text, font, ink, mostHidden = Infinity) {
    if (!inSight([x, y])) return;
    pen.font = `${font} ${style.fontFamily}`;
    const lines = text.split(/ (?=\([^(]*$)/);
    const half = Math.max(...lines.map((line) => pen.measureText(line).width)) / 2;
    const lift = 8 * (lines.length - 1);
    const inside = ([px, py]) => [Math.max(half + 6, Math.min(width - half - 6, px)), py];
    const places = [
      [x, y - 17 - lift],
      [x, y + 18 + lift],
      [x - half - 12, y],
      [x + half + 12, y],
    ].map(inside);
    const hidden = ([px, py]) =>
      obstacles.filter(([ox, oy]) => Math.abs(ox - px) < half + 8 && Math.abs(oy - py) < 14 + lift)
        .length +
      collides(px, py, half + 3) * 9;
    const [px, py] = places.reduce((best, own) => (hidden(own) < hidden(best) ? own : best));
    if (hidden([px, py]) > mostHidden) return;
    lines.forEach((line, at) => label([px, py - lift + 16 * at], line, font, ink));
  }

  for (const source of sources) name(pointOf(source.node), source.name, "600 12px", "ink");
  for (const station of stations) name(pointOf(station.node), station.name, "11px", "ink");
  for (const work of works.slice(0, MOST_NUMBERED_WORKS)) {
    const middle = work.pipes.length
      ? view.pipes[work.pipes[work.pipes.length >> 1]].ends
      : work.nodes;
    if (!middle?.length) continue;
    const [[ax, ay], [bx, by]] = [pointOf(middle[0]), pointOf(middle.at(-1))];
    const [x, y] = [(ax + bx) / 2, (ay + by) / 2 + (middle.length === 1 ? 18 : 0)];
    const free = [0, 18, -18, 36].find((shift) => !collides(x, y + shift, 9)) ?? 0;
    label([x, y + free], String(work.number), "600 11px", "paper", "work");
  }
  if (houses.length <= MOST_NAMED) {
    for (const house of houses) name(house.point, brief(house.name), "11px", "quiet", 0);
  }
}
