// Adding files to the open project, or starting a project from them.

import { project, projectAddress, refresh, request, store, workspace } from "./api.js";
import { ask, button, h, toast } from "./dom.js";
import { announceReturned } from "./request.js";

const MOST_BYTES = 100 * 2 ** 20;

async function send(file) {
  if (file.size > MOST_BYTES)
    return toast(`Файл «${file.name}» не добавлен: он больше 100 МБ.`, "error");
  const put = (replace) => {
    const query = new URLSearchParams({ name: file.name, replace });
    return request(projectAddress(`input?${query}`), { method: "PUT", body: file });
  };
  try {
    await put("no");
    return true;
  } catch (error) {
    if (error.status !== 409) throw error;
    const text = `${error.message} Если заменить, прежний останется в папке «Замененные файлы».`;
    if (await ask("Заменить файл?", text, "Заменить", "Оставить прежний")) await put("yes");
  }
}

// On the start screen, which has a field for its name, the files make a new project.
export async function addDropped(files) {
  const name = document.getElementById("new-name");
  if (name) {
    await workspace("create", { name: name.value });
    while (document.getElementById("new-name")) await refresh();
  }
  let previous = null;
  for (const file of files) {
    const unread = `Не удалось прочитать «${file.name}». Если это папка, откройте ее кнопкой «Открыть папку».`;
    const isNew = await send(file).catch((error) =>
      toast(error.status ? error.message : unread, "error"),
    );
    if (isNew && /^results.*\.json$/i.test(file.name)) previous = file.name;
  }
  if (previous) {
    await project("settings", { values: { previous } });
    toast(`Файл «${previous}» принят как результаты прошлого года.`);
  }
  await refresh();
  if (!name) await announceReturned(files.map((file) => file.name));
}

export function dropZone(title, ...more) {
  const input = h("input", { type: "file", multiple: true, hidden: true });
  input.accept = store.vocabulary.suffixes.join(",");
  input.onchange = () => {
    const files = [...input.files];
    input.value = "";
    if (files.length) addDropped(files);
  };
  const zone = h(
    ".drop",
    h("strong", title),
    h("p.quiet", "Прошлогодняя схема в Word, реестры в Excel, слои ГИС, архивы zip; до 100 МБ каждый"),
    more,
    button("Выбрать файлы…", () => input.click(), more.length ? "primary" : ""),
    input,
  );
  zone.ondragenter = () => zone.classList.add("over");
  zone.ondragleave = zone.ondrop = (event) =>
    zone.classList.toggle("over", zone.contains(event.relatedTarget));
  return zone;
}
