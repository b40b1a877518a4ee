// Talking to the server. Addresses are relative, so each carries the key.

export const store = { project: null, revision: "", build: null, vocabulary: null };

export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

export async function request(address, options) {
  let response, answer;
  try {
    response = await fetch(address, options);
    answer = await response.json();
  } catch {
    throw new Refusal("Нет связи с программой, и действие не выполнено. Запустите ее снова.", 0);
  }
  if (!response.ok) throw new Refusal(answer.error, response.status);
  return response.status === 202 ? { pending: answer.stage } : answer;
}

// Long work answers with its stage, and is asked about again.
async function post(address, values, onStage) {
  for (;;) {
    // A setting must arrive even if the tab is closing.
    const keepalive = address.endsWith("/settings");
    const answer = await request(address, {
      method: "POST",
      body: JSON.stringify(values),
      keepalive,
    });
    if (!answer?.pending) return answer;
    if (onStage?.(answer.pending) === false) throw new Refusal("", 409);
  }
}

export const projectAddress = (rest) => `projects/${store.project.id}/${rest}`;
export const workspace = (action, values = {}) => post(`api/${action}`, values);
export const project = (action, values = {}, onStage = null) =>
  post(projectAddress(`api/${action}`), values, onStage);

let onChange = () => {};
let [asked, answered] = [0, 0];

export function watch(listener) {
  onChange = listener;
  const offline = document.getElementById("offline");
  const poll = async () => {
    offline.hidden = await refresh().then(
      () => true,
      (error) => error.status !== 0,
    );
    setTimeout(poll, store.build?.running ? 400 : 1000);
  };
  poll();
}

export async function refresh() {
  const turn = ++asked;
  const state = await workspace("state");
  if (turn < answered) return;
  answered = turn;
  Object.assign(store, { revision: "", build: null }, state);
  onChange();
}

// Does something that changes the project, and has the page catch up.
export async function change(action, values) {
  await project(action, values);
  await refresh();
}

const loaded = {};

// "data" or "results", fetched once for each state of the files.
export async function load(what, onStage) {
  const key = store.project.id + store.revision;
  if (loaded[what]?.key === key) return loaded[what].value;
  const value = await project(what, {}, onStage);
  loaded[what] = { key, value };
  return value;
}
