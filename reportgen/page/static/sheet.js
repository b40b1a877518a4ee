// One sheet: its rows, the meaning of each column, and its problems at their cells.

import { change, project, store } from "./api.js";
import { editRow, onSheet, save, withUnit } from "./correcting.js";
import { button, field, fill, h, select, suggesting, toast } from "./dom.js";
import { SKIP, choose, problemCards } from "./mends.js";

const SEVERITIES = ["error", "warning", "note"];

export const isOn = (sheet) => (problem) =>
  problem.file === sheet.file && problem.sheet === sheet.sheet;
export const worst = (problems) =>
  SEVERITIES.find((own) => problems.some((one) => one.severity === own)) ?? "";

export function sheetView(sheet, data, revealed) {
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
  const table = grid(sheet, problems, data);
  if (revealed) requestAnimationFrame(() => table.reveal(revealed));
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
        sheet.takes_system && field("Система (источник) всего листа", [system, systems]),
        button("Открыть файл", () => project("show_input", { name: sheet.file })),
      ),
      sheet.all_rows > 0 && markControls(sheet, data),
      h(
        "p.quiet",
        sheet.kind
          ? "Над каждым столбцом показано, как он понят. Если неверно, выберите другое значение."
          : "Лист в расчет не идет. Если в нем исходные данные, выберите, что это за таблица.",
      ),
      table.element,
      h(
        "small",
        "Щелкните ячейку, чтобы исправить значение или пропустить строку. Файл не меняется.",
      ),
    ),
    h(
      "aside.problems",
      h("h2", "Замечания к листу"),
      cards.length ? cards : h("p.quiet", "Замечаний нет."),
    ),
  ];
}

function markControls(sheet, data) {
  const mark = (setting, value) => save("mark", { ...onSheet(sheet, data), setting, value });
  const typed = (title, setting, value, placeholder) =>
    h(
      "label",
      title,
      h("input", { value, placeholder, onchange: (event) => mark(setting, event.target.value) }),
    );
  const onchange = (event) => mark("turned", event.target.checked ? "да" : "");
  const applyToSimilar = async () => {
    await change("apply_to_similar", onSheet(sheet, data));
    toast(`Применено к похожим листам: ${sheet.similar.length}.`);
  };
  return h(
    ".toolbar.marks",
    typed("Границы таблицы", "ranges", sheet.range, "весь лист"),
    typed("Строки заголовка", "header_rows", sheet.marked_header, sheet.header_rows.join(", ")),
    h("label", h("input", { type: "checkbox", checked: sheet.turned, onchange }), "Повернуть"),
    sheet.similar.length > 0 &&
      button(`Применить к похожим листам (${sheet.similar.length})`, applyToSimilar, "primary"),
    sheet.similar.length > 0 &&
      h(
        "small.targets",
        `Похожие: ${sheet.similar.map((place) => place.split("!").pop()).join("; ")}`,
      ),
  );
}

const letters = (at) =>
  (at >= 26 ? letters(Math.floor(at / 26) - 1) : "") + String.fromCharCode(65 + (at % 26));

function meaningControls(sheet, column) {
  const { columns } = store.vocabulary.tables[sheet.kind];
  const heading = (name, unit) => withUnit(columns[name].title, unit);
  const pick = (name, unit) => choose("columns", column.key, name ? heading(name, unit) : SKIP);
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
    (name) => pick(name, columns[name]?.unit),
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
      (unit) => pick(column.meaning, unit),
      `Единица столбца «${column.title}»`,
    ),
  );
}

// The server sends the first rows and those with something to say; the rest come when asked for.
function grid(sheet, problems, data) {
  const element = h(".grid");
  let table;
  const showMore = async () => {
    const more = await project("more_rows", {
      ...onSheet(sheet, data),
      after: sheet.last_first_row,
    });
    const rows = new Map([...sheet.rows, ...more].map((own) => [own[0], own]));
    sheet.rows = [...rows.values()].sort(([a], [b]) => a - b);
    sheet.last_first_row = more.at(-1)?.[0] ?? sheet.last_first_row;
    draw();
  };
  const draw = () => {
    table = cellTable(sheet, problems, data);
    const rest = sheet.all_rows - sheet.rows.length;
    fill(
      element,
      sheet.rows.length
        ? table.element
        : h("p.quiet", "В листе нет строк, которые можно показать."),
      rest > 0 && button(`Показать еще строки (${rest})`, showMore, "link"),
    );
  };
  draw();
  return { element, reveal: (problem) => table.reveal(problem) };
}

function cellTable(sheet, problems, data) {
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
  const cell = (tag, row, position, text, corrected) => {
    const address = `${row} ${position ?? "row"}`;
    const own = marks.get(address) ?? [];
    const said = corrected ? `Исправлено. В файле: ${text || "пусто"}` : text;
    const element = h(
      `${tag}.${worst(own)}.${corrected ? "corrected" : ""}`,
      {
        title: own.map((one) => one.message).join("\n") || said,
        onclick: () => editRow(sheet, data, row, position),
      },
      corrected ?? text,
    );
    if (own.length) marked.set(address, element);
    return element;
  };
  const isCaption = (row, cells) =>
    cells[0] &&
    !cells.slice(1).some(Boolean) &&
    !positions.some((at) => at && marks.has(`${row} ${at}`));
  const look = (row, isData) =>
    sheet.header_rows.includes(row) ? "titles" : sheet.data_rows && !isData ? "aside" : "";
  const body = sheet.rows.map(([row, cells, isData, corrected], at) =>
    h(
      `tr.${look(row, isData)}.${at && row > sheet.rows[at - 1][0] + 1 ? "after-gap" : ""}`,
      cell("th", row, null, String(row)),
      isCaption(row, cells) && !isData
        ? Object.assign(cell("td", row, 0, cells[0]), { colSpan: positions.length })
        : positions.map((own) => cell("td", row, own, cells[own] ?? "", corrected[own])),
    ),
  );
  const hasMeanings = sheet.kind && sheet.kind !== "corrections";
  const controls = positions.map((at) =>
    h(
      "th",
      h("small", sheet.turned ? `строка ${at + 1}` : letters(at)),
      columnAt(at) && hasMeanings && meaningControls(sheet, columnAt(at)),
    ),
  );
  const table = h("table", h("thead", h("tr", h("th"), controls)), h("tbody", body));
  return {
    element: table,
    reveal(problem) {
      const element = marked.get(addressOf(problem));
      table.querySelector(".revealed")?.classList.remove("revealed");
      element?.classList.add("revealed");
      element?.scrollIntoView({ block: "center", inline: "center" });
    },
  };
}
