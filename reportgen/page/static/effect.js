// Step 4: what the tried works would change.

import { h, limited } from "./dom.js";
import { VERDICTS, sign } from "./explorer.js";

export function effectOf(outcome, view, explorer) {
  const before = view.houses.map((house) => house.verdict);
  const count = (verdicts, own) => verdicts.filter((verdict) => verdict === own).length;
  const line = (title, was, now) =>
    h("tr", h("th", title), h("td", was), h(was === now ? "td" : "td.changed", now));
  const rows = VERDICTS.filter((own) => before.includes(own) || outcome.verdicts.includes(own)).map(
    (own) => line([sign(own), view.words[own]], count(before, own), count(outcome.verdicts, own)),
  );
  const changed = [...before.keys()].filter((at) => before[at] !== outcome.verdicts[at]);
  const change = (at) =>
    explorer.houseRow(at, `${view.words[before[at]]} → ${view.words[outcome.verdicts[at]]}`);
  const { emergency, most_helped: helped } = outcome;
  return [
    h(
      "table.compare",
      h("tr", h("th", "Потребители"), h("td", "Сейчас"), h("td", "После")),
      rows,
      outcome.at_true_ages && line("ниже норм при фактическом возрасте", ...outcome.at_true_ages),
      line("наименьшая вероятность P", ...outcome.lowest),
      emergency.counts.some(Boolean) && line("участков ниже аварийной нормы", ...emergency.counts),
    ),
    emergencyChanges(emergency, view),
    h(
      "p.cost",
      outcome.cost
        ? ["Стоимость: ", h("b", outcome.cost)]
        : `Стоимость не определена: ${outcome.unpriced}`,
      h(
        "small",
        outcome.length
          ? `Новых труб ${outcome.length}. Расчет на базовый год, трубы приработаны. `
          : "Расчет на базовый год. ",
        "Сценарии аварий здесь не пересчитываются.",
      ),
    ),
    h("h3", changed.length ? `Заключение изменится: ${changed.length}` : "Заключения не изменятся"),
    limited(changed, 3, change),
    !changed.length &&
      (helped === null
        ? h("p.quiet", "Вероятность P не вырастет ни у кого.")
        : [
            h("small", "Больше всех выиграет:"),
            explorer.houseRow(helped, `P: ${outcome.probabilities[helped].join(" → ")}`),
          ]),
  ];
}

function emergencyChanges({ broken, mended }, view) {
  const named = (ids) => {
    const names = ids.slice(0, 3).map((id) => view.pipes.find((p) => p.id === id)?.name ?? id);
    const rest = ids.length > 3 ? ` и еще ${ids.length - 3}` : "";
    return `${ids.length > 1 ? "участков" : "участка"} ${names.join(", ")}${rest}`;
  };
  return [
    broken.length > 0 &&
      h(
        "p.banner.warning.caveats",
        `При отказе ${named(broken)} подача в обход будет ниже аварийной нормы. Попробуйте перемычку шире или в другом месте.`,
      ),
    mended.length > 0 &&
      h("p.banner.good.caveats", `Аварийная норма будет выполнена при отказе ${named(mended)}.`),
  ];
}
