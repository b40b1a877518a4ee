// Step 5: building the chapter, its files and pages, and next year's project.

import { change, load, project, projectAddress, store } from "./api.js";
import { button, fill, h, notice, toast } from "./dom.js";

function hearingNote(files) {
  const ban =
    "Приказ Минэнерго № 2234 (п. 8.3.1) запрещает публиковать сценарии наиболее вероятных и наиболее опасных аварий из плана ликвидации их последствий.";
  return files.some(([name]) => name === "chapter-hearing.pdf")
    ? `${ban} Проверьте, что из главы для слушаний исключены сценарии.`
    : `${ban} Чтобы получить главу без них, впишите «сценарии» в параметр «Исключить из версии для слушаний» на первом шаге.`;
}

export function mount(root, go) {
  const [panel, preview] = [h("aside.panel"), h("section.pages")];
  const [stage, progress] = [h("p"), h("progress", { max: 1 })];
  const layers = h("input", { type: "checkbox" });
  let [drawn, previewed, isReady] = [null, null, true];
  fill(root, panel, preview);

  function controls(build) {
    if (build.running)
      return h(
        ".building",
        stage,
        progress,
        button("Отменить", () => change("cancel")),
      );
    if (!isReady)
      return h(
        "p.banner.error",
        "В данных есть ошибки. ",
        button("Перейти к данным", () => go("data"), "link"),
      );
    const isBuilt = build.files.length > 0;
    const isFresh = isBuilt && build.current;
    return [
      build.error &&
        h("p.banner.error.lines", { role: "alert" }, h("b", "Глава не собрана. "), build.error),
      build.cancelled && h("p.banner", "Сборка отменена. Прежние файлы не изменены."),
      isFresh &&
        !build.error &&
        !build.cancelled &&
        h("p.banner.good", `Глава готова. Собрана ${build.record.time.slice(0, -3)}.`),
      isBuilt &&
        !build.current &&
        h(
          "p.banner.warning",
          "Проект изменился после сборки: файлы ниже устарели. Соберите главу заново.",
        ),
      !isBuilt &&
        h(
          "p.quiet",
          "Программа напишет главу в Word и PDF и выгрузит все числа в Excel. Обычно это занимает меньше минуты; вкладку можно закрыть.",
        ),
      h(
        ".actions",
        button(
          isBuilt ? "Собрать заново" : "Собрать главу",
          () => change("build", { layers: layers.checked }),
          isFresh ? "" : "primary",
        ),
        h("label.quiet", { title: "Нужны координаты узлов" }, layers, "и слои для ГИС"),
      ),
    ];
  }

  async function nextYear() {
    await change("next_year");
    go("project");
    toast(
      "Создан проект следующего года. Обновите таблицы: мероприятие считается выполненным, только когда оно в них отражено.",
    );
  }

  function draw(build) {
    const { summary = [], missing = [], notes = [], rescued = [], pdf_error: pdfError } = build.record;
    const file = ([name, title]) =>
      h(
        ".spread.row",
        h("div", title, h("small", name)),
        h(
          ".actions",
          !name.endsWith(".json") &&
            button("Открыть", () => project("show_output", { name }), "link"),
          h(
            "a",
            {
              href: projectAddress(`output/${name}`),
              download: "",
              "aria-label": `Сохранить ${name}`,
            },
            "Сохранить",
          ),
        ),
      );
    const list = (title, items) =>
      items.length > 0 &&
      h(
        "details",
        h("summary", title),
        h(
          "ul",
          items.map((text) => h("li", text)),
        ),
      );
    fill(
      panel,
      h("h1", "Глава"),
      controls(build),
      build.files.length > 0 &&
        !build.running && [
          rescued.length > 0 &&
            h(
              "p.banner.warning",
              `В прежних файлах могли быть ваши правки, а в новых их нет. Прежние сохранены: ${rescued.join(", ")}.`,
            ),
          pdfError && h("p.banner.warning.lines", pdfError),
          h(
            ".spread.files-title",
            h("h3", "Файлы"),
            button("Показать папку", () => project("show_output"), "link", { title: build.folder }),
          ),
          build.files.map(file),
          list("Основные выводы", summary),
          list("Не предоставлены (в главе это оговорено)", missing),
          list("Замечания при сборке", notes),
          h("h3", "Для слушаний"),
          h("p.quiet", hearingNote(build.files)),
          build.current && [
            h("h3", "Через год"),
            h(
              "p.quiet",
              "Рядом появится копия проекта с этими результатами, и новая глава покажет, что изменилось.",
            ),
            button("Начать проект следующего года", nextYear),
          ],
        ],
    );
  }

  async function drawPages(build) {
    const hasPdf = build.files.some(([name]) => name === "chapter.pdf");
    const edition = `${hasPdf} ${build.record.time}`;
    if (previewed === edition) return;
    previewed = edition;
    if (!hasPdf) return fill(preview, notice("Здесь появятся страницы главы", ""));
    const count = await project("page_count");
    const page = (at) =>
      h("img", {
        loading: "lazy",
        alt: `Страница ${at + 1} из ${count}`,
        src: projectAddress(`preview/${at + 1}?${encodeURIComponent(edition)}`),
        onload: (event) =>
          event.target.classList.toggle(
            "landscape",
            event.target.naturalWidth > event.target.naturalHeight,
          ),
      });
    fill(preview, h("small", `Страниц: ${count}`), [...Array(count).keys()].map(page));
  }

  function tick() {
    const { stage: text, share, ...build } = store.build;
    fill(stage, `${text}…`);
    progress.value = share ?? 0;
    if (drawn === JSON.stringify([build, isReady])) return;
    drawn = JSON.stringify([build, isReady]);
    draw(build);
    if (!build.running || previewed === null) drawPages(build);
  }

  async function update(isCurrent) {
    isReady = (await load("data", isCurrent)).ready;
    if (isCurrent()) tick();
  }

  return { update, tick };
}
