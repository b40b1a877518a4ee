// The request for missing data, and what a returned one has settled.

import { project, projectAddress } from "./api.js";
import { button, dialog, fill, h } from "./dom.js";

// The button, with a line under it for each request that has come back.
export function requestBox() {
  const returned = h("div");
  project("returned").then((found) => fill(returned, found.map(returnedLine)), Boolean);
  return h(".request", button("Запросить недостающие данные", offerRequests), returned);
}

// Tells what the dropped files have settled, if any of them is a returned request.
export async function announceReturned(names) {
  const isDropped = (one) => names.includes(one.file.split("/")[0]);
  const found = await project("returned").then((all) => all.filter(isDropped), () => []);
  if (found.length) show("Ответ на запрос принят", found.map(settled));
}

async function offerRequests() {
  const letters = await project("requests");
  const row = (letter) =>
    h(
      ".spread.row",
      h("div", h("b", letter.operator || "Запрос данных"), h("small", letter.summary)),
      h(
        "a",
        {
          href: projectAddress(`request/${encodeURIComponent(letter.file)}`),
          download: letter.file,
          "aria-label": `Сохранить ${letter.file}`,
        },
        "Сохранить",
      ),
    );
  const lead = letters.length
    ? "В каждой книге Excel – только то, чего не хватает и что может изменить главу. Отправьте ее организации, а заполненную перетащите на эту страницу."
    : "Спрашивать не о чем: недостающих данных, которые могут изменить главу, нет.";
  show("Запрос недостающих данных", h("p.quiet", lead), letters.map(row));
}

function show(title, ...content) {
  const close = button("Закрыть", () => box.close(), "primary");
  const box = dialog(title, content, h(".actions.end", close));
}

const returnedLine = (one) =>
  button(
    `Ответ «${one.file}»: систем с изменениями – ${one.changed.length}`,
    () => show("Ответ на запрос", settled(one)),
    "link",
  );

function settled(one) {
  const rows = one.table_rows ? `, строк в таблицах: ${one.table_rows}` : "";
  const change = ([system, what, now, code]) =>
    h(
      ".spread.row",
      h("div", h("b", system || "Система теплоснабжения"), h("small", what)),
      h(`span.chip.${code}`, now),
    );
  return [
    h("p", `«${one.file}». Заполнено ответов: ${one.answers}${rows}.`),
    one.changed.length
      ? one.changed.map(change)
      : h("p.quiet", "Выводы о системах, число нарушений и оговорок те же, что при отправке запроса."),
    one.conditional.length > 0 &&
      h("p.quiet", `Условными остаются выводы о системах: ${one.conditional.join("; ")}.`),
  ];
}
