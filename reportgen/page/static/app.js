// The five steps. A step is `mount(root, go)`, which returns `update(isCurrent)` to be called for
// each new state of the project's files, and perhaps `tick()` for each poll.

import { Refusal, project as ask, store, watch, workspace } from "./api.js";
import * as chapter from "./chapter.js";
import * as data from "./data.js";
import { button, fill, h, notice, toast } from "./dom.js";
import * as project from "./project.js";
import * as results from "./results.js";
import { startScreen } from "./start.js";
import { addDropped } from "./upload.js";
import * as whatIf from "./whatif.js";

const STEPS = [
  ["project", "Проект", project],
  ["data", "Данные", data],
  ["results", "Результаты", results],
  ["what-if", "Что если", whatIf],
  ["chapter", "Глава", chapter],
];
let shown = { place: null };

const go = (step) => (location.hash = step);

function drawHeader(at) {
  const tabs = STEPS.map(([name, title], own) =>
    button([h("i", own + 1), title], () => go(name), "", {
      disabled: own > 0 && !store.project,
      "aria-current": own === at ? "step" : "false",
    }),
  );
  fill(document.getElementById("steps"), tabs);
  const next = store.project && STEPS[at + 1];
  fill(document.getElementById("next"), next && button("Далее →", () => go(next[0]), "primary"));
  fill(
    document.getElementById("project-name"),
    store.project?.name ?? "Глава схемы теплоснабжения",
  );
}

async function show() {
  const wanted = STEPS.findIndex(([name]) => `#${name}` === location.hash);
  const at = store.project ? Math.max(wanted, 0) : 0;
  const place = `${store.project?.id} ${at}`;
  if (shown.place !== place) {
    const root = h(`.step.${STEPS[at][0]}`);
    fill(document.querySelector("main"), root);
    shown = { place, root, revision: null, ...STEPS[at][2].mount(root, go) };
    drawHeader(at);
  }
  const step = shown;
  step.tick?.();
  if (step.revision === store.revision) return;
  const revision = (step.revision = store.revision);
  const isCurrent = () => shown === step && step.revision === revision;
  try {
    await step.update(isCurrent);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (!isCurrent()) return;
    if (error.status === 409 || error.status === 0) return void (step.revision = null);
    const back = at > 1 && button("Перейти к данным", () => go("data"), "primary");
    const another = async () => fill(step.root, await startScreen(() => location.reload()));
    const ways = [
      back,
      store.project && button("Открыть папку проекта", () => ask("show_input")),
      button("Открыть другой проект", another),
    ];
    fill(step.root, notice("Этот шаг пока недоступен", error.message, h(".actions", ways)));
    // Mounted afresh as soon as the files change.
    step.tick = null;
    step.update = async () => ((shown = { place: null }), show());
  }
}

addEventListener("unhandledrejection", ({ reason }) => {
  const text =
    reason instanceof Refusal ? reason.message : `Сбой страницы (${reason}). Обновите ее.`;
  if (text) toast(text, "error");
});
// A field is saved on `change`, which does not come if the tab is closed with the cursor in it.
let unsaved = null;
addEventListener("input", (event) => (unsaved = event.target));
addEventListener("change", () => (unsaved = null));
addEventListener("beforeunload", () => unsaved?.dispatchEvent(new Event("change")));
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  addDropped([...event.dataTransfer.files]);
});

store.vocabulary = await workspace("vocabulary");
addEventListener("hashchange", show);
watch(show);
