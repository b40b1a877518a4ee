// «Что прочитано»: each system's totals, what needs an answer, and what the user has settled.

import { enterFact } from "./correcting.js";
import { button, h, limited } from "./dom.js";
import { confirmRing, problemCards, savedChoices, sheetOf } from "./mends.js";
import { isOn } from "./sheet.js";

// Errors and questions are listed here wherever they are; the rest stays with its sheet.
const LAST_QUESTION_RANK = 2;

export function summaryView(data, open) {
  const listed = data.problems.filter(
    (one) =>
      one.rank <= LAST_QUESTION_RANK ||
      !sheetOf(one, data) ||
      (one.severity === "warning" && ["", "corrections"].includes(sheetOf(one, data).kind)),
  );
  const placeOf = (one) =>
    sheetOf(one, data)
      ? button(one.place, () => open(sheetOf(one, data).id, one), "link.place")
      : h("small", one.place);
  const cards = problemCards(listed, data, placeOf);
  const hasTables = data.sheets.some((sheet) => sheet.kind);
  return h(
    "section.whole",
    h(
      ".card",
      h(
        ".spread",
        h("h2", "Что прочитано"),
        hasTables && button("Внести сведения, которых нет в файлах", () => enterFact(data)),
      ),
      data.read.rows.length
        ? totals(data.read)
        : h("p.quiet", "Пока не прочитано ни одной таблицы."),
    ),
    h(
      ".columns",
      h(
        ".card",
        h("h2", "Ошибки и вопросы"),
        cards.length ? cards : h("p.quiet", "Их нет. Остальные замечания показаны у листов."),
      ),
      h(".stack", h(".card", savedChoices(data)), unused(data, open), rings(data)),
    ),
  );
}

function totals({ figures, rows }) {
  const checks = ({ checks, questions }) => {
    const agreed = checks.filter(([agrees]) => agrees).map(([, text]) => h("div", text));
    return [
      checks.filter(([agrees]) => !agrees).map(([, text]) => h(".disagrees", text)),
      agreed.length > 0 && h("details.agrees", h("summary", `Сходится: ${agreed.length}`), agreed),
      questions > 0 && h(".asked", `Вопросов: ${questions}`),
    ];
  };
  const line = (row, at) =>
    h(
      row.is_total ? "tr.total" : "tr",
      h("th", row.name, h("small", row.sources.join(", "))),
      figures.map(([, cells]) => h("td", cells[at])),
      h("td", checks(row)),
    );
  const titles = ["Система", ...figures.map(([title]) => title), "Сверка с итогами в файлах"];
  const head = h(
    "tr",
    titles.map((title) => h("th", title)),
  );
  return h(".read", h("table", h("thead", head), h("tbody", rows.map(line))));
}

function unused(data, open) {
  const aside = (sheet) => {
    const own = data.problems.filter(isOn(sheet));
    if (!sheet.kind) return own.length || sheet.basis === "setting" ? "весь лист" : "";
    const rows = own.filter((one) => one.aside === "row").length;
    const columns = sheet.columns.filter((column) => !column.meaning).length;
    const counts =
      sheet.kind === "corrections"
        ? []
        : [
            ["столбцов", columns],
            ["строк", rows],
          ];
    return counts.flatMap(([what, count]) => (count ? `${what}: ${count}` : [])).join(", ");
  };
  const sheets = data.sheets.filter(aside).sort((a, b) => Boolean(a.kind) - Boolean(b.kind));
  const line = (sheet) =>
    h(
      ".spread.row",
      button(sheet.sheet || sheet.file, () => open(sheet.id), "link.place"),
      h("small", aside(sheet)),
    );
  return sheets.length > 0 && h(".card", h("h2", "Что не использовано"), limited(sheets, 6, line));
}

function rings(data) {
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
  const list = limited(data.rings, 6, ring);
  return data.rings.length > 0 && h(".card", h("h2", "Где замыкаются кольца"), list);
}
