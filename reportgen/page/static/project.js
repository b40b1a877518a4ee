// Step 1: which project, and its settings. A field is saved as soon as it is left.

import { change, load, project, store } from "./api.js";
import { button, field, fill, h, searchBox, suggesting } from "./dom.js";
import { withoutKeys } from "./mends.js";
import { isOn } from "./sheet.js";
import { startScreen } from "./start.js";
import { dropZone } from "./upload.js";

const MAIN = ["municipality", "base_year", "horizon_year", "station"];
const OVERDUE = "Срок мероприятия наступил";

export function mount(root, go) {
  if (!store.project) {
    const gone =
      store.gone &&
      h(
        "p.banner.warning",
        `Проект ${store.gone} переименован, перемещен или удален. Откройте его заново.`,
      );
    const update = async () => {
      const screen = await startScreen(() => go("project"));
      if (gone) screen.prepend(gone);
      fill(root, screen);
    };
    return { update };
  }

  const fields = new Map();
  const [status, files, climate] = [h("div"), h(".files"), h("small")];

  // Until it is saved, an answer about the earlier files must not wipe the field.
  async function save(name, values) {
    const own = fields.get(name);
    own.saving = true;
    await change("settings", { values });
    own.saving = false;
  }

  function control(name, properties = {}, hint = store.vocabulary.settings[name].hint) {
    const { title, words, default: placeholder } = store.vocabulary.settings[name];
    const [input, choices] = suggesting(words, { placeholder, ...properties });
    input.onchange = () => save(name, { [name]: input.value });
    return register(name, title, input, [input, choices], hint && h("small", hint));
  }

  function register(name, title, input, content, hint) {
    const problem = h("small.error-text");
    fields.set(name, { input, problem, typing: false });
    input.addEventListener("input", () => (fields.get(name).typing = true));
    input.addEventListener("blur", () => (fields.get(name).typing = false));
    return field(title, content, problem, hint);
  }

  function station() {
    const stations = store.vocabulary.stations.map(([text, note]) => ({ text, note }));
    let picked = null;
    const box = searchBox(
      { placeholder: "Начните вводить город или регион" },
      () => stations,
      (item, input) => {
        input.value = picked = item.text;
        save("station", { station: item.text, region: item.note });
      },
    );
    const input = box.querySelector("input");
    input.onchange = () =>
      input.value !== picked && save("station", { station: input.value, region: "" });
    return register("station", "Ближайшая метеостанция", input, box, climate);
  }

  const others = Object.entries(store.vocabulary.sections).map(([section, title]) => {
    const own = Object.entries(store.vocabulary.settings).filter(
      ([name, one]) => one.section === section && !one.collection && !MAIN.includes(name),
    );
    return h(
      "details",
      h("summary", section ? title : "Актуализация"),
      h(
        ".pairs",
        own.map(([name]) => control(name)),
      ),
    );
  });
  const another = async () => fill(root, await startScreen(() => fill(root, form)));
  const form = h(
    ".sheet",
    h(".spread", h("h1", store.project.name), button("Открыть другой проект", another)),
    h("p.quiet.lead.path", store.project.path),
    h(
      ".columns",
      h(
        ".card",
        h(".spread", h("h2", "О чем глава"), h("small", "сохраняется сразу")),
        control("municipality", { placeholder: "Как на титульном листе" }),
        h(
          ".pairs",
          control("base_year", { inputMode: "numeric" }, "Год, к которому относятся данные"),
          control("horizon_year", { inputMode: "numeric" }, "Без него нет прогноза и плана замены"),
        ),
        station(),
        h(
          "details.more",
          h("summary", "Остальные параметры: титульный лист, методика, бюджет"),
          others,
        ),
        status,
      ),
      h(
        ".card",
        h(
          ".spread",
          h("h2", "Файлы"),
          button("Показать папку", () => project("show_input"), "link"),
        ),
        files,
        dropZone("Перетащите сюда, чтобы добавить"),
      ),
    ),
  );
  fill(root, form);

  async function update(isCurrent) {
    const named = (name) =>
      button(name, () => project("show_input", { name }), "item.document", {
        title: "Открыть файл",
      });
    fill(
      files,
      store.files.length
        ? [store.files.map(named), h("small", "Щелкните файл, чтобы открыть и поправить его.")]
        : h("p.quiet", "Файлов пока нет."),
    );
    fill(status, h("p.banner", "Файлы проверяются…"));
    const data = await load("data", isCurrent);
    if (!isCurrent()) return;
    // One about a table's cell belongs to the next step, even if a setting could mend it.
    const errors = data.problems.filter(
      (one) => one.severity === "error" && !data.sheets.some((own) => own.kind && isOn(own)(one)),
    );
    for (const [name, { input, problem, typing, saving }] of fields) {
      if (!typing && !saving) input.value = data.settings[name] ?? "";
      const own = errors.find((one) => one.mend?.setting === name);
      const isEmpty = MAIN.includes(name) && !data.settings[name];
      const text =
        own && (isEmpty ? "Заполните это поле." : withoutKeys(`${own.message} ${own.advice}`));
      fill(problem, text);
      for (let box = problem; own && (box = box.parentElement.closest("details"));) box.open = true;
    }
    const [cold, days] = data.climate ?? [];
    fill(
      climate,
      data.climate
        ? `Расчетная температура ${cold} °C, отопительный период ${days} сут.`.replace("-", "−")
        : "По ней берется климат из СП 131.13330",
    );
    fill(status, banner(data));
  }

  return { update };
}

function banner(data) {
  const isUnfilled = data.problems.some(
    (one) => one.severity === "error" && MAIN.includes(one.mend?.setting),
  );
  if (data.fresh || isUnfilled)
    return h("p.banner", "Заполните муниципальное образование, базовый год и метеостанцию.");
  const overdue = data.problems.find((one) => one.kind === OVERDUE && one.severity === "warning");
  if (data.ready && overdue)
    return h(
      "p.banner.warning",
      `Мероприятий, срок которых наступил, а выполнение в таблицах не отражено: ${overdue.alike}. Они перенесены на следующий год. Нажмите «Далее» и проверьте их.`,
    );
  if (data.ready)
    return h("p.banner.good", "Данные прочитаны. Нажмите «Далее» и проверьте, как они поняты.");
  return h(
    "p.banner.warning",
    "В данных есть ошибки. Нажмите «Далее», чтобы увидеть и исправить их.",
  );
}
