// Choosing a project: dropped files, a folder, a recent one or an example.

import { refresh, store, workspace } from "./api.js";
import { button, dialog, field, fill, h } from "./dom.js";
import { dropZone } from "./upload.js";

export async function startScreen(onOpened) {
  const begin = async (action, values) => {
    await workspace(action, values);
    await refresh();
    onOpened();
  };
  const item = (title, note, action) => button([h("b", title), h("small", note)], action, "item");
  const name = h("input", { id: "new-name", placeholder: "Новый проект" });
  const recent = await workspace("recent");
  return h(
    ".sheet",
    h(
      ".spread",
      h("h1", "С чего начнем?"),
      store.project && button("Вернуться к открытому проекту", onOpened),
    ),
    h(
      "p.quiet.lead",
      "Программа прочитает ваши таблицы, оценит надежность и напишет главу. Данные остаются на этом компьютере.",
    ),
    h(
      ".columns",
      h(
        ".card",
        h("h2", "Новый проект"),
        dropZone("Перетащите сюда прошлогоднюю схему или реестры", field("Название проекта", name)),
        h(
          "p.quiet",
          "Таблиц еще нет? ",
          button(
            "Начать с пустой книги Excel",
            () => begin("create", { name: name.value, workbook: true }),
            "link",
          ),
        ),
        h("small.path", `Новые проекты хранятся в папке ${store.vocabulary.home}`),
      ),
      h(
        ".stack",
        h(
          ".card",
          h(
            ".spread",
            h("h2", "Свой проект"),
            button("Открыть папку…", () => chooseFolder(begin)),
          ),
          recent.length
            ? h(
                ".recent",
                recent.map(([title, path]) => item(title, path, () => begin("open", { path }))),
              )
            : h("p.quiet", "Здесь появятся недавние проекты."),
        ),
        h(
          ".card",
          h(".spread", h("h2", "Примеры"), h("small", "откроется копия, ее можно менять")),
          store.vocabulary.examples.map(([own, title, note]) =>
            item(title, note, () => begin("example", { name: own })),
          ),
        ),
      ),
    ),
  );
}

async function chooseFolder(begin) {
  const typed = h("input", { "aria-label": "Путь к папке" });
  const list = h(".browser");
  const failure = h("p.error-text", { role: "alert" });
  const trying = (action) => () =>
    action().then(
      () => fill(failure),
      (error) => fill(failure, error.message),
    );
  const open = (path) =>
    trying(() => begin("open", { path: path ?? typed.value }).then(() => box.close()));
  const enter = (path) =>
    trying(async () => {
      const found = await workspace("browse", { path });
      typed.value = found.path;
      fill(
        list,
        found.parent === found.path
          ? found.drives.map((drive) => button(`Диск ${drive}`, enter(drive), "item.folder"))
          : button("↑ На уровень выше", enter(found.parent), "item"),
        found.folders.map(([title, own]) => button(title, enter(own), "item.folder")),
        found.files.map(([title, own, isBook]) =>
          h(".spread.file", title, isBook && button("открыть только эту книгу", open(own), "link")),
        ),
      );
    });
  typed.onkeydown = (event) => event.key === "Enter" && enter(typed.value)();
  const box = dialog(
    "Папка проекта",
    h(
      "p.quiet",
      "Найдите папку с таблицами или вставьте путь из Проводника. Сами таблицы программа не меняет.",
    ),
    typed,
    list,
    failure,
    h(
      ".actions.end",
      button("Отмена", () => box.close()),
      button("Открыть эту папку", open(), "primary"),
    ),
  );
  await enter("")();
}
