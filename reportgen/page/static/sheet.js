// One sheet: its rows, the meaning of each column, and its problems at their cells.

import { project, store } from "./api.js";
import { button, field, h, select, suggesting } from "./dom.js";
import { SKIP, choose, problemCards } from "./mends.js";

const SEVERITIES = ["error", "warning", "note"];
const WITH_SYSTEM = ["segments", "consumers", "nodes", "failures"];

export const isOn = (sheet) => (problem) =>
  problem.file === sheet.file && problem.sheet === sheet.sheet;
export const worst = (problems) =>
  SEVERITIES.find((own) => problems.some((one) => one.severity === own)) ?? "";

export function sheetView(sheet, data) {
  const problems = data.problems.filter(isOn(sheet));
  const tables = Object.entries(store.vocabulary.tables);
  const kinds = [[SKIP, "Не использовать"], ...tables.map(([, { title }]) => [title, title])];
  const kind = select(
    kinds,
    store.vocabulary.tables[sheet.kind]?.title ?? SKIP,
    (value) => choose("tables", sheet.place, value),
    "Что это за таблица",
  );
  const [system, systems] = suggesting(data.systems, {
    value: sheet.system,
    placeholder: "как в самой таблице",
  });
  system.onchange = () => choose("systems", sheet.place, system.value.trim() || null);
  const table = grid(sheet, problems);
  const placeOf = (one) => {
    const text = [
      one.row && `строка ${one.row}`,
      one.column && `«${one.column}»`,
      one.value && `значение «${one.value}»`,
    ]
      .filter(Boolean)
      .join(", ");
    return text && button(text, () => table.reveal(one), "link.place");
  };
  const cards = problemCards(problems, data, placeOf);
  return [
    h(
      "section.preview",
      h(
        ".toolbar",
        field("Что это за таблица", kind),
        WITH_SYSTEM.includes(sheet.kind) &&
          field("Система (источник) всего листа", [system, systems]),
        button("Открыть файл", () => project("show_input", { name: sheet.file })),
      ),
      h(
        "p.quiet",
        sheet.kind
          ? "Над каждым столбцом показано, как он понят. Если неверно, выберите другое значение."
          : "Лист в расчет не идет. Если в нем исходные данные, выберите, что это за таблица.",
      ),
      table.element,
      h(
        "small",
        "Показаны первые строки и строки с замечаниями. Значения исправляйте в Excel: сохраненный файл проверится сам.",
      ),
    ),
    h(
      "aside.problems",
      h("h2", "Замечания к листу"),
      cards.length ? cards : h("p.quiet", "Замечаний нет."),
    ),
  ];
}

function meaningControls(sheet, column) {
  const { columns } = store.vocabulary.tables[sheet.kind];
  const heading = (name, unit) => [columns[name].title, unit].filter(Boolean).join(", ");
  const save = (name, unit) => choose("columns", column.key, name ? heading(name, unit) : SKIP);
  const meanings = [
    ["", "не нужен"],
    ...Object.entries(columns).map(([name, own]) => [
      name,
      heading(name, name === column.meaning ? "" : own.unit),
    ]),
  ];
  const meaning = select(
    meanings,
    column.meaning,
    (name) => save(name, columns[name]?.unit),
    `Столбец «${column.title}»`,
  );
  meaning.classList.toggle("unused", !column.meaning);
  const units = columns[column.meaning]?.units ?? [];
  if (units.length < 2) return meaning;
  const options = [...(column.unit ? [] : [["", "ед."]]), ...units.map((unit) => [unit, unit])];
  return h(
    ".meaning",
    meaning,
    select(
      options,
      column.unit,
      (unit) => save(column.meaning, unit),
      `Единица столбца «${column.title}»`,
    ),
  );
}

function grid(sheet, problems) {
  const width = Math.max(0, ...sheet.rows.map(([, cells]) => cells.length));
  const positions = [...Array(width).keys()].filter((at) =>
    sheet.rows.some(([, cells]) => cells[at]),
  );
  const columnAt = (at) => sheet.columns.find((column) => column.position === at);
  const rows = new Map(sheet.rows);
  // A problem lies at its cell; without a row at its column's title, without a column at its row.
  const addressOf = (problem) => {
    const titled = sheet.columns.filter((column) => column.title === problem.column);
    const own =
      titled.find((column) => rows.get(problem.row)?.[column.position] === problem.value) ??
      titled[0];
    return `${problem.row ?? sheet.header_rows[0]} ${own?.position ?? "row"}`;
  };
  const marks = new Map();
  for (const one of problems.filter((one) => one.row !== null || one.column)) {
    marks.set(addressOf(one), [...(marks.get(addressOf(one)) ?? []), one]);
  }
  const marked = new Map();
  const cell = (tag, address, text) => {
    const own = marks.get(address) ?? [];
    const element = h(
      `${tag}.${worst(own)}`,
      { title: own.map((one) => one.message).join("\n") || text },
      text,
    );
    if (own.length) marked.set(address, element);
    return element;
  };
  const isCaption = (row, cells) =>
    cells[0] &&
    !cells.slice(1).some(Boolean) &&
    !positions.some((at) => at && marks.has(`${row} ${at}`));
  const body = sheet.rows.map(([row, cells], at) =>
    h(
      `tr.${sheet.header_rows.includes(row) ? "titles" : ""}.${at && row > sheet.rows[at - 1][0] + 1 ? "after-gap" : ""}`,
      cell("th", `${row} row`, String(row)),
      isCaption(row, cells)
        ? Object.assign(cell("td", `${row} 0`, cells[0]), { colSpan: positions.length })
        : positions.map((position) => cell("td", `${row} ${position}`, cells[position] ?? "")),
    ),
  );
  const controls = positions.map((at) =>
    h("th", columnAt(at) && sheet.kind && meaningControls(sheet, columnAt(at))),
  );
  const table = h("table", sheet.kind && h("thead", h("tr", h("th"), controls)), h("tbody", body));
  return {
    element: h(
      ".grid",
      body.length ? table : h("p.quiet", "В листе нет строк, которые можно показать."),
    ),
    reveal(problem) {
      const element = marked.get(addressOf(problem));
      table.querySelector(".revealed")?.classList.remove("revealed");
      element?.classList.add("revealed");
      element?.scrollIntoView({ block: "center", inline: "center" });
    },
  };
}
