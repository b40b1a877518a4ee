// Problems, and the controls that mend them by saving a setting.

import { change, store } from "./api.js";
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
const CLOSED_LISTS = ["tables", "columns", "laying_codes"];

// The console names a setting by its key too; here the field is at hand.
export const withoutKeys = (text) => text.replace(/(?<=») \([a-z_.]+\)/g, "");

export async function choose(setting, key, value) {
  await change("choose", { setting, key, value });
  toast(
    value === null
      ? "Уточнение отменено."
      : "Сохранено в проекте. Отменить можно в разделе «Весь проект».",
  );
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

function inline(inputs, save) {
  const onsubmit = (event) => (event.preventDefault(), save());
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

function mendControl({ mend: { setting, key, choices }, message }, data) {
  const known = store.vocabulary.settings[setting];
  if (setting === "confirmed_rings") return confirmRing(key);
  if (setting === "columns" && isPointed({ setting, key, choices }))
    return h(
      "p.hint",
      "Выберите значение в списке над нужным столбцом. Если такого столбца нет, добавьте его в Excel.",
    );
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
  const save = () => change("settings", { values: { [setting]: input.value } });
  return [h("small", known.title), inline([input, list], save)];
}

// Problems of one kind share a card, and a mend that they share is offered once.
export function problemCards(problems, data, placeOf) {
  const groups = new Map();
  for (const problem of problems) {
    const name = `${problem.severity} ${problem.kind}`;
    groups.set(name, [...(groups.get(name) ?? []), problem]);
  }
  return [...groups.values()].map((group) => {
    const [{ severity, kind, alike }] = group;
    const offered = new Set();
    const isNew = (what) =>
      what && !offered.has(JSON.stringify(what)) && offered.add(JSON.stringify(what));
    const entry = (problem) =>
      h(
        ".problem",
        placeOf(problem),
        h("p", withoutKeys(problem.message)),
        !(severity === "error" && isPointed(problem.mend)) &&
          isNew(problem.advice) &&
          h("p.quiet", withoutKeys(problem.advice)),
        isNew(problem.mend && [problem.mend, isPointed(problem.mend) && problem.message]) &&
          mendControl(problem, data),
      );
    const count = Math.max(alike, group.length);
    return h(
      `details.group.${severity}`,
      { open: severity !== "note" || groups.size < 3 },
      h("summary", kind, count > 1 && h("span.count", count)),
      limited(group, 3, entry),
      alike > group.length && h("small", `Показаны первые ${group.length}.`),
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
      `Они хранятся в файле ${data.saved_in || "проекта"}; исходные таблицы не меняются.`,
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
    data.saved.map(row),
    adding("Указать узел потребителя", "consumer_nodes"),
    adding("Указать другое название источника или узла", "aliases"),
  ];
}
