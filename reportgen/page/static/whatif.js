// Step 4: marking pipes as relaid, drawing links and adding valves. The server keeps the draft.

import { project } from "./api.js";
import { button, fill, h, notice } from "./dom.js";
import { effectOf } from "./effect.js";
import { Explorer, sign } from "./explorer.js";
import { askLength, keepDialog, savedList } from "./measures.js";
import { loadResults, overall } from "./results.js";

const HINTS = {
  relay:
    "Щелкните трубу, чтобы отметить ее переложенной. Щелкните дом, чтобы увидеть, какие трубы ему опаснее всего.",
  link: "Щелкните на карте узел, где начнется перемычка, или найдите его поиском.",
  valve:
    "Щелкните трубу, чтобы увидеть, что отключается вместе с ней, и отметьте справа конец, где встанет задвижка.",
  end: "Теперь щелкните узел, где она закончится.",
};

const isSameValve = (one, other) => one.segment === other.segment && one.node === other.node;

export function mount(root, go) {
  async function update(isCurrent) {
    const view = await loadResults(root, isCurrent);
    const stored = await project("draft", { revision: view.revision });
    if (!isCurrent()) return;
    if (view.pipes.length) return new Trial(root, view, stored).recalculate();
    const onward = button("Перейти к главе", () => go("chapter"), "primary");
    fill(
      root,
      notice(
        "Здесь нечего пробовать",
        "Перекладку и перемычки можно проверить на схеме сети или на расчетных путях, а в этом проекте их нет.",
        onward,
      ),
    );
  }

  return { update };
}

class Trial {
  constructor(root, view, stored) {
    Object.assign(this, {
      view,
      stored,
      draft: stored.draft,
      tool: "relay",
      start: null,
      outcome: {},
    });
    this.pipeAt = new Map(view.pipes.map((pipe, at) => [pipe.id, at]));
    this.nodeAt = new Map(view.nodes.map((node, at) => [JSON.stringify(node.key), at]));
    this.explorer = new Explorer(view, {
      onPick: (thing, isSearched) => this.onPick(thing, isSearched),
      pipeAction: (at) => this.relayBox(at),
      valveAction: (at, ends) => this.valveBoxes(at, ends),
      houseNote: (at) => (this.note = h("div", this.houseNote(at))),
    });
    this.explorer.layers.append(h("span", h("i.line.trial"), "ваши работы"));
    [this.tools, this.list, this.effect, this.footer] = [
      h("div"),
      h("div"),
      h(".effect"),
      h(".footer"),
    ];
    const panel = h(
      "aside.panel",
      h("h1", "Что если"),
      this.tools,
      this.list,
      this.effect,
      savedList(stored, view),
      this.footer,
    );
    fill(root, panel, this.explorer.element);
    this.useTool("relay");
  }

  useTool(tool, start = null) {
    Object.assign(this, { tool, start });
    const tab = (own, title) =>
      button(title, () => this.useTool(own), "", { role: "tab", "aria-selected": own === tool });
    fill(
      this.tools,
      this.view.nodes.length
        ? [
            h(
              ".tabs",
              { role: "tablist" },
              this.view.lacks_valves
                ? [tab("relay", "Перекладка"), tab("link", "Перемычка"), tab("valve", "Задвижка")]
                : [tab("relay", "Переложить трубы"), tab("link", "Провести перемычку")],
            ),
            h("p.hint", HINTS[start === null ? tool : "end"]),
          ]
        : h("p.hint", "Выберите путь справа и отметьте участки, которые нужно переложить."),
    );
    if (tool === "link") this.explorer.show(null, {});
    this.explorer.map.mark({ pickNodes: tool === "link", ringed: start === null ? [] : [start] });
  }

  onPick(thing, isSearched) {
    if (this.tool === "valve") return false;
    if (thing?.type === "pipe" && thing.onMap) this.toggle(thing.at);
    else if (this.tool === "relay" || (thing && thing.type !== "node")) return false;
    else if (thing && this.start !== null && thing.at !== this.start)
      this.addLink(this.start, thing.at, isSearched);
    else this.useTool("link", thing?.at ?? null);
    return true;
  }

  relayBox(at) {
    const checked = this.draft.relaid.includes(this.view.pipes[at].id);
    return h(
      "label.relay",
      h("input", { type: "checkbox", checked, "data-pipe": at, onchange: () => this.toggle(at) }),
      "переложить",
    );
  }

  toggle(at) {
    const [{ id }, { relaid }] = [this.view.pipes[at], this.draft];
    this.draft.relaid = relaid.includes(id) ? relaid.filter((own) => own !== id) : [...relaid, id];
    return this.recalculate();
  }

  valveBoxes(at, ends) {
    if (!this.view.lacks_valves) return null;
    const box = (node) => {
      const valve = { segment: this.view.pipes[at].id, node };
      const [checked, onchange] = [this.hasValve(valve), () => this.toggleValve(valve)];
      return h(
        "label",
        h("input", { type: "checkbox", checked, "data-valve": JSON.stringify(valve), onchange }),
        `в узле ${node}`,
      );
    };
    return h(
      ".new-valves",
      h("h3", "Поставить задвижку"),
      ends.length ? ends.map(box) : h("small", "В расчете они уже есть на обоих концах участка."),
    );
  }

  hasValve(valve) {
    return this.draft.valves.some((own) => isSameValve(own, valve));
  }

  toggleValve(valve) {
    const others = this.draft.valves.filter((own) => !isSameValve(own, valve));
    this.draft.valves = this.hasValve(valve) ? others : [...others, valve];
    return this.recalculate();
  }

  placeOf({ segment, node }) {
    const pipe = this.pipeAt.get(segment);
    const isNamed = (at) => this.view.nodes[at].key[1] === node;
    return { pipe, node: this.view.pipes[pipe].ends.find(isNamed) };
  }

  async addLink(start, end, reveal) {
    this.useTool("link");
    if (reveal) this.explorer.map.showNodes([start, end]);
    const link = await project("link", { revision: this.view.revision, start, end });
    if (link.length_m === null) link.length_m = await askLength();
    if (!link.length_m) return;
    const same = (other) => this.endsOf(other).includes(start) && this.endsOf(other).includes(end);
    this.draft.links = [...this.draft.links.filter((other) => !same(other)), link];
    await this.recalculate();
  }

  endsOf(link) {
    return [link.start, link.end].map((key) => this.nodeAt.get(JSON.stringify(key)));
  }

  // One request at a time, so that the draft stored last is the latest.
  async recalculate(redrawList = true) {
    const { draft, explorer } = this;
    const relaid = draft.relaid.map((id) => this.pipeAt.get(id));
    explorer.map.mark({
      relaid,
      links: draft.links.map((link) => this.endsOf(link)),
      newValves: draft.valves.map((valve) => this.placeOf(valve)),
    });
    for (const box of explorer.card.querySelectorAll("[data-valve]"))
      box.checked = this.hasValve(JSON.parse(box.dataset.valve));
    for (const box of explorer.card.querySelectorAll("[data-pipe]"))
      box.checked = relaid.includes(+box.dataset.pipe);
    if (redrawList) this.drawList();
    this.isOutdated = true;
    if (this.effect.ariaBusy) return;
    this.effect.ariaBusy = this.footer.ariaBusy = "true";
    while (this.isOutdated) {
      this.isOutdated = false;
      this.outcome = await project("what_if", { revision: this.view.revision, draft }).catch(
        (error) => ({ error: error.message }),
      );
    }
    this.effect.ariaBusy = this.footer.ariaBusy = null;
    explorer.map.mark({ verdicts: this.outcome.verdicts });
    if (explorer.thing?.type === "house" && this.note)
      fill(this.note, this.houseNote(explorer.thing.at));
    this.drawEffect();
  }

  drawList() {
    const { draft } = this;
    const remove = (action) => button("×", action, "icon", { "aria-label": "Убрать" });
    const size = (link, name, title) => {
      const onchange = (event) => (
        (link[name] = +event.target.value.replace(",", ".") || 0),
        this.recalculate(false)
      );
      return h(
        "label",
        h("input", { value: link[name], inputMode: "decimal", onchange, "aria-label": title }),
        title.split(", ")[1],
      );
    };
    const pipes = draft.relaid.map((id) => this.pipeAt.get(id));
    const relaid = pipes.map((at) =>
      h(
        ".spread.row",
        `Перекладка ${this.view.pipes[at].name}`,
        remove(() => this.toggle(at)),
      ),
    );
    const links = draft.links.map((link) =>
      h(
        ".spread.row",
        h(
          "div",
          `Перемычка ${link.start[1]} – ${link.end[1]}`,
          h(
            ".sizes",
            "длина",
            size(link, "length_m", "Длина, м"),
            "диаметр",
            size(link, "diameter_mm", "Диаметр, мм"),
          ),
        ),
        remove(
          () => ((draft.links = draft.links.filter((own) => own !== link)), this.recalculate()),
        ),
      ),
    );
    const valves = draft.valves.map((valve) =>
      h(
        ".spread.row",
        h(
          "div",
          `Задвижка в узле ${valve.node}`,
          h("small", `на участке ${this.view.pipes[this.pipeAt.get(valve.segment)].name}`),
        ),
        remove(() => this.toggleValve(valve)),
      ),
    );
    fill(this.list, relaid, links, valves);
  }

  houseNote(at) {
    const { verdicts, conditions, probabilities } = this.outcome;
    if (!verdicts) return null;
    const probability = probabilities[at] ? `; P\u00a0=\u00a0${probabilities[at][1]}` : "";
    const verdict = conditions[at] ? `соответствует ${conditions[at]}` : this.view.words[verdicts[at]];
    return h(
      `p.verdict.${verdicts[at]}`,
      sign(verdicts[at]),
      h("span", `После работ ${verdict}${probability}`),
    );
  }

  drawEffect() {
    const { view, outcome } = this;
    const clear = () => {
      Object.assign(this.draft, { relaid: [], links: [], valves: [] });
      return this.recalculate();
    };
    fill(
      this.footer,
      outcome.verdicts && [
        button("Сохранить в проекте…", () => keepDialog(this.stored, view), "primary"),
        button("Сбросить", clear),
      ],
    );
    if (outcome.error) return fill(this.effect, h("p.banner.error.lines", outcome.error));
    if (!outcome.verdicts)
      return fill(
        this.effect,
        overall(view),
        h("p.quiet", "Этот шаг можно пропустить: программу работ глава предложит сама."),
      );
    fill(this.effect, effectOf(outcome, view, this.explorer));
  }
}
