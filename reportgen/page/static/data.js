// Step 2: the list of sheets, and what concerns the project as a whole.

import { load, store } from "./api.js";
import { button, fill, h, limited, notice, waiting } from "./dom.js";
import { confirmRing, problemCards, savedChoices } from "./mends.js";
import { isOn, sheetView, worst } from "./sheet.js";

const WHOLE = "";

export function mount(root, go) {
  let data;
  let place = null;
  fill(root, waiting("Файлы проверяются"));

  function open(own) {
    place = own;
    draw([".sheets"]);
    showFirstError();
  }

  const showFirstError = () =>
    root.querySelector(".grid .error")?.scrollIntoView({ block: "nearest", inline: "nearest" });

  function draw(keptScrolls) {
    const scrolls = keptScrolls.map((own) => [
      own,
      root.querySelector(own)?.scrollLeft,
      root.querySelector(own)?.scrollTop,
    ]);
    const sheet = data.sheets.find((own) => own.id === place);
    const loose = data.problems.filter((one) => !data.sheets.some((own) => isOn(own)(one)));
    fill(
      root,
      sheetList(data, loose, sheet, open),
      sheet ? sheetView(sheet, data) : wholeView(data, loose),
    );
    for (const [own, left, top] of scrolls) root.querySelector(own)?.scrollTo(left ?? 0, top ?? 0);
  }

  async function update(isCurrent) {
    root.ariaBusy = "true";
    data = await load("data", isCurrent).finally(() => isCurrent() && (root.ariaBusy = null));
    if (!isCurrent()) return;
    if (data.fresh) {
      const back = button("Заполнить", () => go("project"), "primary");
      return fill(
        root,
        notice(
          "Сначала расскажите о проекте",
          "Нужны муниципальное образование, базовый год и метеостанция.",
          back,
        ),
      );
    }
    // One sheet can hold two tables.
    data.sheets.forEach(
      (own, at) => (own.id = own.place + "+".repeat(own.place === data.sheets[at - 1]?.place)),
    );
    const [first] = data.problems.filter((one) => one.severity !== "note");
    place ??= (first ? data.sheets.find((own) => isOn(own)(first)) : data.sheets[0])?.id ?? WHOLE;
    draw([".sheets", ".grid", ".problems"]);
    showFirstError();
  }

  return { update };
}

function sheetList(data, loose, current, open) {
  const item = (title, note, problems, place, isCurrent) => {
    const severity = worst(problems);
    const own = problems.filter((one) => one.severity === severity);
    const count = [...new Map(own.map((one) => [one.kind, one.alike])).values()].reduce(
      (a, b) => a + b,
      0,
    );
    const badge = severity && severity !== "note" && h(`span.badge.${severity}`, count);
    return button(
      [h("div", h("b", title), h("small", note)), badge],
      () => open(place),
      "item.spread",
      { "aria-current": isCurrent },
    );
  };
  const { error = 0, warning = 0 } = data.counts;
  const status = error
    ? h("p.banner.error", h("b", `Ошибок: ${error}. `), "Исправьте их, чтобы перейти к расчету.")
    : h(
        "p.banner.good",
        h("b", "Ошибок нет. "),
        warning
          ? `Предупреждений: ${warning}; расчету они не мешают, но войдут в главу.`
          : "Можно переходить к результатам.",
      );
  const sheets = data.sheets.map((sheet, at) => [
    sheet.sheet && sheet.file !== data.sheets[at - 1]?.file && h("h3", sheet.file),
    item(
      sheet.sheet || sheet.file,
      sheet.kind
        ? `${store.vocabulary.tables[sheet.kind].title}, строк: ${sheet.data_rows}`
        : sheet.basis === "name" && !data.problems.some(isOn(sheet))
          ? "не заполнен"
          : "не используется",
      data.problems.filter(isOn(sheet)),
      sheet.id,
      sheet === current,
    ),
  ]);
  return h(
    "aside.sheets",
    status,
    item("Весь проект", "параметры, кольца, ваши уточнения", loose, WHOLE, !current),
    sheets,
  );
}

function wholeView(data, loose) {
  const ring = (one) =>
    h(
      ".spread.row",
      h(
        "div",
        `Участок ${one.segment}, узел «${one.node}»`,
        h("small", [one.system, one.suspect].filter(Boolean).join(": ")),
      ),
      one.confirmed ? h("small", "подтверждено") : one.suspect && confirmRing(one.segment),
    );
  const cards = problemCards(loose, data, (one) => h("small", one.place));
  return h(
    "section.whole",
    h(
      ".columns",
      h(
        ".card",
        h("h2", "Замечания к проекту в целом"),
        cards.length ? cards : h("p.quiet", "Замечаний нет."),
      ),
      h(
        ".stack",
        h(".card", savedChoices(data)),
        data.rings.length > 0 &&
          h(".card", h("h2", "Где замыкаются кольца"), limited(data.rings, 6, ring)),
      ),
    ),
  );
}
