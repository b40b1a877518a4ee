// Step 3's form: just the prices that the programme of works needs.

import { change, project } from "./api.js";
import { button, field, h, toast } from "./dom.js";
import { formDialog } from "./measures.js";

export function priceOffer(view) {
  const box = h("div");
  project("prices", { revision: view.revision }).then(
    (fields) => {
      if (!fields.length) return;
      const missing = fields.filter((own) => !own.value).length;
      const text = missing ? `Ввести цены (${missing})` : "Изменить цены";
      box.append(h("p", button(text, () => priceDialog(fields, view), missing ? "primary" : "")));
    },
    () => {},
  );
  return box;
}

function priceDialog(fields, view) {
  const inputs = fields.map(({ value }) =>
    h("input", { value, inputMode: "decimal", autocomplete: "off" }),
  );
  const content = [
    h(
      "p.quiet",
      "Здесь только цены, которые нужны этой программе. Любое поле можно оставить пустым. " +
        "С ценами программа подбирается заново, и состав работ может измениться.",
    ),
    fields.map(({ title, unit }, at) => field(`${title}, ${unit}`, inputs[at])),
  ];
  formDialog("Цены работ", content, "Сохранить", async () => {
    const values = Object.fromEntries(fields.map(({ key }, at) => [key, inputs[at].value]));
    await change("save_prices", { revision: view.revision, values });
    toast("Цены сохранены в папке проекта.");
  });
}
