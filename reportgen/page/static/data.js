// Step 2: the list of sheets, beside «Что прочитано» or one of them.

import { load, store } from "./api.js";
import { button, fill, h, notice, waiting } from "./dom.js";
import { isOn, sheetView, worst } from "./sheet.js";
import { summaryView } from "./summary.js";

const WHOLE = "";

export function mount(root, go) {
  let data;
  let place = WHOLE;
  fill(root, waiting("Файлы проверяются"));

  function open(own, problem = null) {
    place = own;
    draw([".sheets"], problem);
    if (!problem) showFirstError();
  }

  const showFirstError = () =>
    root.querySelector(".grid .error")?.scrollIntoView({ block: "nearest", inline: "nearest" });

  function draw(earlierScrolls, problem = null) {
    const scrolls = earlierScrolls.map((own) => [
      own,
      root.querySelector(own)?.scrollLeft,
      root.querySelector(own)?.scrollTop,
    ]);
    // Marking a range can rename a sheet's tables, so the same sheet of the file will do.
    const whole = (id) => id.split(/ › |\+$/)[0];
    const sheet =
      data.sheets.find((own) => own.id === place) ??
      data.sheets.find((own) => place && whole(own.id) === whole(place));
    const loose = data.problems.filter((one) => !data.sheets.some((own) => isOn(own)(one)));
    fill(
      root,
      sheetList(data, loose, sheet, open),
      sheet ? sheetView(sheet, data, problem) : summaryView(data, open),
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
    data.sheets.forEach((own, at) => {
      own.id = own.place + "+".repeat(own.place === data.sheets[at - 1]?.place);
      own.at = at;
    });
    draw([".sheets", ".grid", ".problems", ".whole", ".read"]);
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
    status(data),
    item("Что прочитано", "итоги, вопросы, ваши уточнения", loose, WHOLE, !current),
    sheets,
  );
}

// The absence of errors does not show that the files were read rightly, so it never stands alone.
function status({ ranks: { 0: errors = 0, 1: decisive = 0, 2: others = 0 } }) {
  if (errors)
    return h(
      "p.banner.error",
      h("b", `Ошибок: ${errors}. `),
      "Исправьте их, чтобы перейти к расчету.",
    );
  const compare = "Сверьте итоги в таблице «Что прочитано» со своими.";
  if (decisive)
    return h(
      "p.banner.warning",
      h("b", `Вопросов: ${decisive + others}. `),
      `Ошибок нет, но без ответов выводы будут условными. ${compare}`,
    );
  const asked = others ? `Вопросов: ${others}; до ответа принято осторожное толкование. ` : "";
  return h(others ? "p.banner" : "p.banner.good", h("b", "Ошибок нет. "), asked, compare);
}
