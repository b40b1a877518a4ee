// Step 3: the verdicts by system, the programme, and the map.

import { load, project } from "./api.js";
import { button, fill, h, limited, waiting } from "./dom.js";
import { Explorer, VERDICTS, sign, sourceRow } from "./explorer.js";
import { priceOffer } from "./prices.js";
import { requestBox } from "./request.js";

export function loadResults(root, isCurrent) {
  const wait = waiting("Идет расчет");
  fill(root, wait);
  return load("results", (stage) => (fill(wait.lastChild, `${stage}…`), isCurrent()));
}

export function mount(root) {
  // The open tab outlives a recalculation, such as the one after prices are saved.
  let current = "Системы";
  async function update(isCurrent) {
    const view = await loadResults(root, isCurrent);
    if (!isCurrent()) return;
    const explorer = new Explorer(view);
    const list = h("div");
    const tabs = h(".tabs", { role: "tablist" });
    const layer = h("input", {
      type: "checkbox",
      onchange: () => explorer.map.mark({ works: layer.checked }),
    });
    if (view.works.length)
      explorer.layers.append(h("label", layer, h("i.line.work"), "программа работ"));
    const pages = { Системы: systems, Выводы: conclusions, "Программа работ": programme };
    const open = (name) => {
      current = name;
      fill(
        tabs,
        Object.keys(pages).map((own) =>
          button(own, () => open(own), "", { role: "tab", "aria-selected": own === name }),
        ),
      );
      fill(list, pages[name](view, explorer));
      explorer.map.mark({ works: (layer.checked = pages[name] === programme) });
    };
    open(current);
    const hint = "Щелкните дом или трубу, чтобы узнать подробности";
    explorer.layers.append(h("span.quiet", hint));
    fill(
      root,
      h("aside.panel", h("h1", "Результаты"), overall(view), requestBox(), tabs, list),
      explorer.element,
    );
  }

  return { update };
}

export const overall = (view) => [
  h("p.overall", view.overall),
  view.caveats.length > 0 && h("p.banner.warning.caveats", view.caveats.join(" ")),
];

function conclusions(view) {
  const box = h(".conclusions", h("p.quiet", "Выводы составляются…"));
  project("conclusions", { revision: view.revision }).then(
    (texts) =>
      fill(
        box,
        texts.map((text) => h("p", text)),
      ),
    (error) => fill(box, h("p.banner.error.lines", error.message)),
  );
  return box;
}

function systems(view, explorer) {
  const rank = (verdict) => VERDICTS.indexOf(verdict);
  const card = (at) => {
    const system = view.systems[at];
    const houses = [...view.houses.keys()].filter((own) => view.houses[own].system === at);
    const worstFirst = (a, b) => rank(a.verdict) - rank(b.verdict) || a.probability - b.probability;
    houses.sort((a, b) => worstFirst(view.houses[a], view.houses[b]));
    const sources = view.sources.filter((source) => source.system === at);
    const present = VERDICTS.filter((own) => system.counts[own]);
    const bar = present.map((own) => {
      const part = h(`i.${own}`);
      part.style.flexGrow = system.counts[own];
      return part;
    });
    const body = h("div");
    const box = h(
      "details.system",
      h(
        "summary",
        h(
          ".spread.top",
          h("b", system.name),
          h(`span.chip.${system.overall}`, system.headline),
        ),
        h(".bar", bar),
        h(
          "small.counts",
          present.map((own) =>
            h("span", { title: view.words[own] }, sign(own), system.counts[own]),
          ),
          h("span", system.basis),
        ),
        system.lines.map(([title, text]) => h(".check", h("span", title), h("span", text))),
      ),
      body,
    );
    box.ontoggle = () => {
      if (!box.open) return;
      fill(
        body,
        sources.map(sourceRow),
        limited(houses, 6, (own) => explorer.houseRow(own)),
      );
      explorer.map.showNodes(
        houses.map((own) => view.houses[own].node).filter((node) => node !== null),
      );
    };
    return box;
  };
  const order = [...view.systems.keys()].sort(
    (a, b) =>
      rank(view.systems[a].overall) - rank(view.systems[b].overall) ||
      rank(view.systems[a].verdict) - rank(view.systems[b].verdict),
  );
  return [
    limited(order, 50, card),
    view.sources.filter((source) => source.system === null).map(sourceRow),
  ];
}

function programme(view, explorer) {
  const reveal = (work) =>
    explorer.map.showNodes([
      ...work.nodes,
      ...work.pipes.flatMap((at) => view.pipes[at].ends ?? []),
    ]);
  const row = (work) =>
    button(
      [
        h("span.number", work.number),
        h(
          "div",
          work.text,
          h("small", [work.year && `${work.year} г.`, work.cost].filter(Boolean).join(" · ")),
        ),
      ],
      () => reveal(work),
      "item.signed",
    );
  return [
    h("h3", "Первая очередь: устранение нарушений"),
    view.works_cost && h("p", view.works_cost),
    priceOffer(view),
    view.works.length ? limited(view.works, 60, row) : h("p.quiet", "Работ нет."),
    view.breaches_left > 0 &&
      h("p.banner.warning", `Остается нарушений: ${view.breaches_left}. Причины названы в «Выводах».`),
    !view.has_horizon &&
      h("p.quiet", "Работы на сетях подбираются, если на шаге «Проект» задан расчетный срок."),
    view.recommended.length > 0 && [
      h("h3", "Рекомендуемые работы"),
      h("p", view.recommended_cost),
      limited(view.recommended, 30, row),
    ],
  ];
}
