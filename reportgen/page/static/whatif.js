// Step 4: marking pipes as relaid and drawing links. The server keeps the draft.

import { project } from "./api.js";
import { button, fill, h, notice } from "./dom.js";
import { effectOf } from "./effect.js";
import { Explorer, sign } from "./explorer.js";
import { askLength, keepDialog, keptList } from "./measures.js";
import { loadResults, overall } from "./results.js";

const HINTS = {
  relay:
    "Щелкните трубу, чтобы отметить ее переложенной. Щелкните дом, чтобы увидеть, какие трубы ему опаснее всего.",
  link: "Щелкните на карте узел, где начнется перемычка, или найдите его поиском.",
  end: "Теперь щелкните узел, где она закончится.",
};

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
      keptList(stored, view),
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
              tab("relay", "Переложить трубы"),
              tab("link", "Провести перемычку"),
            ),
            h("p.hint", HINTS[start === null ? tool : "end"]),
          ]
        : h("p.hint", "Выберите путь справа и отметьте участки, которые нужно переложить."),
    );
    if (tool === "link") this.explorer.show(null, {});
    this.explorer.map.mark({ pickNodes: tool === "link", ringed: start === null ? [] : [start] });
  }

  onPick(thing, isSearched) {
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
    explorer.map.mark({ relaid, links: draft.links.map((link) => this.endsOf(link)) });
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
    fill(this.list, relaid, links);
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
    const clear = () => (Object.assign(this.draft, { relaid: [], links: [] }), this.recalculate());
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
