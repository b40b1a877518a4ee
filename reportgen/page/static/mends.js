// Problems, and the controls that mend them by saving a setting.

import { change, store } from "./api.js";
import {
  acceptValue,
  columnOf,
  editRow,
  onSheet,
  save,
  savedCorrections,
  withUnit,
} from "./correcting.js";
import { button, h, limited, select, suggesting, toast } from "./dom.js";

export const SKIP = "пропустить";
// What each collection's key and value are, as the user would say.
const ASKS = {
  aliases: ["Как написано в таблице", "Какой это источник или узел"],
  consumer_nodes: ["Потребитель или источник", "Его узел на схеме"],
  laying_codes: ["Код в таблице", "Способ прокладки"],
  systems: ["Файл или лист", "К какому источнику относится лист"],
  tables: ["Файл или лист", "Что это за таблица"],
  columns: ["Заголовок столбца", "Что в этом столбце"],
};
const RANK_NOTES = { 1: "без ответа выводы условны", 2: "вопрос" };
const CLOSED_LISTS = ["tables", "columns", "laying_codes"];

// The console names a setting by its key too; here the field is at hand.
export const withoutKeys = (text) => text.replace(/(?<=») \([a-z_.]+\)/g, "");

// A sentence that sends the console's user to a setting is left out where a control is shown.
const adviceOf = ({ advice, mend }) =>
  withoutKeys(advice)
    .split(/(?<=[.?]) (?=[А-Я])(?![^«]*»)/)
    .filter((sentence) => !(mend && /параметре? «/.test(sentence)))
    .join(" ");

export async function choose(setting, key, value) {
  if (value !== null) return save("choose", { setting, key, value });
  await change("choose", { setting, key, value });
  toast("Уточнение отменено.");
}

export const confirmRing = (segment) =>
  button("Кольцо настоящее", () => choose("confirmed_rings", segment, ""));

function entryForm(setting, key, choices) {
  const [keyTitle, valueTitle] = ASKS[setting];
  const named = h("input", {
    placeholder: keyTitle,
    "aria-label": keyTitle,
    value: key,
    hidden: !!key,
  });
  if (key && CLOSED_LISTS.includes(setting)) {
    const options = [["", `${valueTitle}…`], ...choices.map((own) => [own, own])];
    return select(
      options,
      "",
      (value) => value && choose(setting, key, value),
      `${valueTitle}: ${key}`,
    );
  }
  const [input, list] = suggesting(choices, { placeholder: valueTitle, "aria-label": valueTitle });
  return inline([named, input, list], () => choose(setting, named.value, input.value));
}

function inline(inputs, submit) {
  const onsubmit = (event) => (event.preventDefault(), submit());
  return h("form.mend", { onsubmit }, inputs, h("button", "Сохранить"));
}

const likelyValues = (setting, { systems, nodes }) =>
  ({ systems, consumer_nodes: nodes, aliases: [...new Set([...systems, ...nodes])] })[setting] ??
  [];

async function listSources() {
  await change("list_sources");
  toast("В проект добавлен файл «Источники». Проверьте список и впишите, что знаете о котельных.");
}

// Mended by pointing at a sheet or a column: the console's advice names a setting instead.
const isPointed = (mend) =>
  (mend?.setting === "columns" && !(mend.key && mend.choices.length)) ||
  (mend?.setting === "tables" && !mend.key);

export const sheetOf = ({ file, sheet }, data) =>
  data.sheets.find((own) => own.file === file && own.sheet === sheet);

// Where one of our columns is missing, the sheet's own are offered, the unused ones first.
function columnPointer(problem, data) {
  const [wanted] = problem.mend.choices;
  const columns = [...(sheetOf(problem, data)?.columns ?? [])];
  columns.sort((a, b) => Boolean(a.meaning) - Boolean(b.meaning));
  if (!wanted || !columns.length)
    return h(
      "p.hint",
      "Смысл столбца выбирают в списке над ним, заголовок – в поле «Строки заголовка».",
    );
  const label = `В каком столбце «${wanted}»`;
  const options = [["", `${label}…`], ...columns.map(({ key, title }) => [key, title])];
  return select(options, "", (key) => key && choose("columns", key, wanted), label);
}

function mendControl(problem, data) {
  const [{ setting, key, choices }, { message }] = [problem.mend, problem];
  const known = store.vocabulary.settings[setting];
  if (setting === "confirmed_rings") return confirmRing(key);
  if (setting === "skip_rows") return null;
  if (setting === "columns" && isPointed(problem.mend)) return columnPointer(problem, data);
  if (setting === "tables" && !key)
    return [
      h(
        "p.hint",
        "Выберите лист слева и укажите, что это за таблица, или добавьте файлы на шаге «Проект».",
      ),
      message.includes("Нет таблицы «Источники»") &&
        !data.sheets.some((sheet) => sheet.kind === "sources") &&
        button("Такой таблицы нет: составить по реестру сетей", listSources),
    ];
  if (known?.collection) {
    return entryForm(setting, key, choices.length ? choices : likelyValues(setting, data));
  }
  if (!known) return null;
  const value = data.settings[setting] ?? "";
  const [input, list] = suggesting(known.words, { "aria-label": known.title, value });
  const submit = () => change("settings", { values: { [setting]: input.value } });
  return [h("small", known.title), inline([input, list], submit)];
}

// The answer to a question, and what can be done about the row of any problem.
function answerControls(problem, data) {
  const { question, row, mend } = problem;
  if (mend?.setting === "confirmed_rings" || problem.severity === "note") return null;
  const sheet = sheetOf(problem, data);
  const [, cells, isData] = sheet?.rows.find(([number]) => number === row) ?? [];
  const titled = sheet?.columns.filter((column) => column.title === problem.column) ?? [];
  const column = titled.find(({ position }) => cells?.[position] === problem.value) ?? titled[0];
  const edit = () => editRow(sheet, data, row, column?.position ?? null);
  const skip = () => save("skip_row", { ...onSheet(sheet, data), row });
  const confirm = () => save("confirm", { revision: data.revision, key: question.key });
  const isAnswered = question?.field && question.object;
  const isSkippable = mend?.setting === "skip_rows";
  const canSkip = isData ? problem.severity === "error" || isSkippable : cells && isSkippable;
  // «88 (по факту)» is not read, but the user may well mean 88.
  const [, number] = problem.value.match(/^(\d+(?:[.,]\d+)?) ?\(\D+\)$/) ?? [];
  const accept = () => acceptValue(sheet, data, row, column, number);
  const buttons = [
    isData && number && column?.meaning && button(`Принять ${number}`, accept),
    isData && problem.column && !isAnswered && button("Исправить значение", edit),
    canSkip && button("Пропустить строку", skip),
    question?.key && button("Верно как есть", confirm),
  ];
  return [isAnswered && answerForm(question), buttons.some(Boolean) && h(".actions", buttons)];
}

function answerForm({ table, system, object, field }) {
  const { title, unit, values } = columnOf(table, field);
  const label = withUnit(title, unit);
  const answer = (value) => value && save("correct", { table, system, object, field, value });
  if (values.length) {
    const options = [["", `${label}…`], ...values.map((own) => [own, own])];
    return select(options, "", answer, `${label}: ${object}`);
  }
  const input = h("input", { placeholder: label, "aria-label": `${label}: ${object}` });
  return inline([input], () => answer(input.value));
}

function confirmAll(group, count, data) {
  const [{ kind, question, mend }] = group;
  const { revision } = data;
  if (!question || count < 2) return null;
  if (mend?.setting === "confirmed_rings")
    return button("Все кольца настоящие", () => save("confirm_rings", { revision }));
  const shownAll = data.problems.every((one) => one.kind !== kind || group.includes(one));
  return (
    shownAll && button(`Все верны как есть (${count})`, () => save("confirm", { revision, kind }))
  );
}

// Problems of one kind share a card, and a mend that they share is offered once.
export function problemCards(problems, data, placeOf) {
  const groups = new Map();
  for (const problem of problems) {
    const name = `${problem.rank} ${problem.kind}`;
    groups.set(name, [...(groups.get(name) ?? []), problem]);
  }
  return [...groups.values()].map((group) => {
    const [{ severity, kind, rank }] = group;
    const offered = new Set();
    const isNew = (what) =>
      what && !offered.has(JSON.stringify(what)) && offered.add(JSON.stringify(what));
    const entry = (problem) =>
      h(
        ".problem",
        placeOf(problem),
        h("p", withoutKeys(problem.message)),
        !isPointed(problem.mend) && isNew(adviceOf(problem)) && h("p.quiet", adviceOf(problem)),
        isNew(
          problem.mend && [
            problem.mend,
            isPointed(problem.mend) && !problem.question && problem.message,
          ],
        ) && mendControl(problem, data),
        answerControls(problem, data),
      );
    const bySheet = new Map(group.map((one) => [`${one.file}!${one.sheet}`, one.alike]));
    const count = [...bySheet.values()].reduce((a, b) => a + b);
    const all = confirmAll(group, count, data);
    return h(
      `details.group.${severity}`,
      { open: severity !== "note" || groups.size < 3 },
      h("summary", kind, count > 1 && h("span.count", count), h("small", RANK_NOTES[rank])),
      limited(group, 3, entry),
      all && h(".actions", all),
      count > group.length && h("small", `Показаны первые ${group.length}.`),
    );
  });
}

export function savedChoices(data) {
  const row = ([setting, key, value]) =>
    h(
      ".spread.row",
      h(
        "div",
        value ? `${key} → ${value}` : key,
        h("small", store.vocabulary.settings[setting].title),
      ),
      button("Отменить", () => choose(setting, key, null), "link"),
    );
  const adding = (title, setting) =>
    h("details", h("summary", title), entryForm(setting, "", likelyValues(setting, data)));
  return [
    h("h2", "Ваши уточнения"),
    h(
      "p.quiet",
      "Они хранятся в папке проекта и перейдут в проект следующего года. Исходные таблицы не меняются.",
    ),
    data.settings.assumed_year &&
      h(
        ".spread.row",
        h(
          "div",
          data.settings.assumed_year,
          h("small", store.vocabulary.settings.assumed_year.title),
        ),
        button("Отменить", () => change("settings", { values: { assumed_year: "" } }), "link"),
      ),
    limited([...savedCorrections(data), ...data.saved.map(row)], 8, (line) => line),
    adding("Указать узел потребителя", "consumer_nodes"),
    adding("Указать другое название источника или узла", "aliases"),
  ];
}
