// Step 2: each sheet, what it was read as, and its problems at their cells.

import { load, project, store } from "./api.js";
import { button, field, fill, h, limited, notice, select, suggesting, waiting } from "./dom.js";
import { SKIP, choose, confirmRing, problemCards, savedChoices } from "./mends.js";

const WHOLE = "";
const SEVERITIES = ["error", "warning", "note"];
const WITH_SYSTEM = ["segments", "consumers", "nodes", "failures"];

const isOn = (sheet) => (problem) => problem.file === sheet.file && problem.sheet === sheet.sheet;
const worst = (problems) =>
  SEVERITIES.find((own) => problems.some((one) => one.severity === own)) ?? "";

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

function sheetView(sheet, data) {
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
