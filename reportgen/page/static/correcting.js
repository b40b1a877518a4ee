// Correcting a value, entering a fact that no file holds, and marking a row.

import { change, project, store } from "./api.js";
import { button, dialog, field, fill, h, select, suggesting, toast } from "./dom.js";

const EVERY = "*";
const EMPTY_CELL = "(пусто)";
const SAVED = "Сохранено в проекте. Отменить можно в разделе «Что прочитано».";

export async function save(action, values) {
  await change(action, values);
  toast(SAVED);
}

// Names the sheet for the server, which knows it by its place in the list.
export const onSheet = (sheet, data) => ({ revision: data.revision, sheet: sheet.at });

export const columnOf = (table, name) => store.vocabulary.tables[table].columns[name];
export const withUnit = (title, unit) => [title, unit].filter(Boolean).join(", ");

// The list of a table's fields, and the value of the chosen one. `card` is the row, if there is one.
function valueFields(table, first, card) {
  const { columns } = store.vocabulary.tables[table];
  const unitOf = (name) => card?.units[name] || columns[name].unit;
  const names = Object.entries(columns).map(([name, own]) => [
    name,
    withUnit(own.title, unitOf(name)),
  ]);
  const box = h("div");
  const state = {};
  const draw = (name) => {
    const inFile = card?.cells[name];
    const isHalved = card?.is_halved && name === "length_m";
    const value =
      card?.corrected[name] ?? (inFile === EMPTY_CELL || isHalved ? "" : (inFile ?? ""));
    const [input, list] = suggesting(columns[name].values, { value });
    const said = inFile && (inFile === EMPTY_CELL ? "В файле не указано" : `В файле: ${inFile}`);
    const hint = isHalved
      ? "Это сумма двух труб. Введите длину по трассе, то есть вдвое меньшую"
      : columns[name].values.join(", ") || columns[name].hint;
    const notes = [said, hint];
    Object.assign(state, { field: withUnit(name, card?.units[name]), input });
    fill(box, field("Значение", [input, list], h("small", notes.filter(Boolean).join(". "))));
  };
  draw(first);
  const choice = select(names, first, (name) => (draw(name), state.input.focus()), "Что указать");
  return [state, [field("Что указать", choice), box]];
}

function correctionForm(fields, target, close) {
  const reason = h("input", { placeholder: "например, паспорт сети или письмо организации" });
  const refusal = h("p.error-text");
  const onsubmit = async (event) => {
    event.preventDefault();
    try {
      await save("correct", { ...target(), reason: reason.value });
      close();
    } catch (error) {
      refusal.textContent = error.message;
    }
  };
  return h(
    "form.correction",
    { onsubmit },
    fields,
    field("Основание (попадет в главу)", reason),
    refusal,
    h(".actions.end", button("Закрыть", close), h("button.primary", "Сохранить")),
  );
}

export async function editRow(sheet, data, row, position) {
  const where = { ...onSheet(sheet, data), row };
  const card = await project("row", { ...where, position });
  const close = () => box.close();
  const action = (text, name, values) =>
    button(text, () => save(name, { ...where, ...values }).finally(close));
  const header = sheet.marked_header ? sheet.header_rows : [];
  const isNext = header.includes(row - 1) || header.includes(row + 1);
  const rows = isNext ? `${Math.min(row, ...header)}-${Math.max(row, ...header)}` : `${row}`;
  const marks = h(
    ".row-actions",
    action("Пропустить строку", "skip_row"),
    action("Это заголовок", "mark", { row: undefined, setting: "header_rows", value: rows }),
    action("Начало таблицы", "mark_edge", { edge: "top" }),
    action("Конец таблицы", "mark_edge", { edge: "bottom" }),
  );
  let [state, form] = [null, null];
  if (card) {
    const meaning = sheet.columns.find((column) => column.position === position)?.meaning;
    const first = meaning || Object.keys(card.cells).find((name) => name !== "id");
    const [own, fields] = valueFields(card.table, first, card);
    const { table, system, object } = card;
    const target = () => ({ table, system, object, field: own.field, value: own.input.value });
    [state, form] = [own, correctionForm(fields, target, close)];
  } else marks.append(button("Закрыть", close, "", { autofocus: true }));
  const box = dialog(
    card ? `Строка ${row}: ${card.object}` : `Строка ${row}`,
    h("p.quiet", card ? "Исходный файл не изменится." : "Эта строка не прочитана как данные."),
    form,
    marks,
  );
  state?.input.select();
}

// Saves a value as if it had been typed into the dialog of that cell.
export async function acceptValue(sheet, data, row, column, value) {
  const card = await project("row", { ...onSheet(sheet, data), row, position: column.position });
  if (card.is_halved && column.meaning === "length_m")
    return editRow(sheet, data, row, column.position);
  const { table, system, object } = card;
  const field = withUnit(column.meaning, card.units[column.meaning]);
  await save("correct", { table, system, object, field, value });
}

export async function enterFact(data) {
  const kinds = [...new Set(data.sheets.map((sheet) => sheet.kind))].filter(
    (kind) => kind && kind !== "corrections",
  );
  const tables = kinds.map((kind) => [kind, store.vocabulary.tables[kind].title]);
  const body = h("div");
  const draw = async (table) => {
    const objects = await project("objects", { table });
    const label = ([system, name]) => (system && system !== name ? `${name} (${system})` : name);
    const options = [...objects.map((own, at) => [at, label(own)]), [EVERY, "Все строки таблицы"]];
    const chosen = select(options, options[0][0], () => {}, "Объект");
    const { columns } = store.vocabulary.tables[table];
    const first = "reserve_power" in columns ? "reserve_power" : Object.keys(columns)[1];
    const [state, fields] = valueFields(table, first, null);
    const target = () => {
      const [system, object] = objects[chosen.value] ?? ["", EVERY];
      return { table, system, object, field: state.field, value: state.input.value };
    };
    fill(
      body,
      correctionForm([field("Объект", chosen), fields], target, () => box.close()),
    );
  };
  const first = kinds.includes("sources") ? "sources" : kinds[0];
  await draw(first);
  const box = dialog(
    "Внести сведения",
    field("Таблица", select(tables, first, draw, "Таблица")),
    body,
  );
}

export function savedCorrections(data) {
  return data.corrections.map((one, at) => {
    const isAnswer = one.table === "Вопросы";
    const object = one.object === EVERY ? "все строки" : one.object;
    return h(
      ".spread.row",
      h(
        "div",
        isAnswer ? one.reason : `${object}: ${one.field} → ${one.value}`,
        h("small", isAnswer ? "Подтверждено" : [one.table, one.system].filter(Boolean).join(", ")),
      ),
      button("Отменить", () => change("take_back", { revision: data.revision, at }), "link"),
    );
  });
}
