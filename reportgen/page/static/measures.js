// Step 4's forms: the length of a link, and keeping works as measures.

import { change } from "./api.js";
import { button, dialog, field, fill, h, suggesting, toast } from "./dom.js";

export function formDialog(title, content, action, onSubmit) {
  const failure = h("p.error-text", { role: "alert" });
  const submit = h("button.primary", action);
  const onsubmit = async (event) => {
    event.preventDefault();
    submit.disabled = true;
    await onSubmit().then(
      () => box.close(),
      (error) => fill(failure, error.message),
    );
    submit.disabled = false;
  };
  const box = dialog(
    title,
    h(
      "form",
      { onsubmit },
      content,
      failure,
      h(
        ".actions.end",
        button("Отмена", () => box.close()),
        submit,
      ),
    ),
  );
  return box;
}

export function askLength() {
  const input = h("input", { type: "number", min: 1, max: 50000, required: true });
  const content = [
    h("p.quiet", "У этих узлов нет координат, поэтому длину по схеме не измерить."),
    field("Длина по трассе, м", input),
  ];
  return new Promise((resolve) => {
    formDialog("Длина перемычки", content, "Провести", async () =>
      resolve(+input.value),
    ).addEventListener("close", () => resolve(null));
  });
}

export function keepDialog({ variants, adopted, years: [first, last] }, view) {
  if (!last)
    return toast(
      "Мероприятиям нужен расчетный срок. Укажите его на шаге «Проект»: отмеченные работы не пропадут.",
      "error",
    );
  const [variant, known] = suggesting(variants, {
    required: true,
    value: variants.length ? "" : "Основной",
    placeholder: "Новое название или один из прежних",
  });
  const year = h("input", { type: "number", min: first, max: last, value: first, required: true });
  const adopt = h("input", { type: "checkbox" });
  const content = [
    h("p.quiet", "Работы войдут в вариант развития, и глава учтет их в прогнозе и в плане."),
    field("Вариант развития", [variant, known]),
    field("Год работ", year),
    variants.length
      ? h("label", adopt, `Строить план по этому варианту (сейчас принят «${adopted}»)`)
      : h("p.quiet", "Других вариантов нет, поэтому план будет построен по этому."),
  ];
  formDialog("Сохранить как мероприятие", content, "Сохранить", async () => {
    await change("keep", {
      revision: view.revision,
      variant: variant.value,
      year: +year.value,
      adopt: adopt.checked,
    });
    toast(`Сохранено в варианте «${variant.value}».`);
  });
}

export function savedList({ saved }, view) {
  const row = ({ text, about }, at) =>
    h(
      ".spread.row",
      h("div", text, h("small", about)),
      button("Удалить", () => change("forget", { revision: view.revision, at }), "link"),
    );
  return saved.length > 0 && h(".saved", h("h3", "Сохраненные мероприятия"), saved.map(row));
}
