// Elements are built from nodes and never from markup, so users' text stays text.

export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag || "div");
  element.classList.add(...classes.filter(Boolean));
  const properties = children[0]?.constructor === Object ? children.shift() : {};
  fill(element, children);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "list") element.setAttribute(name, value);
    else element[name] = value;
  }
  return element;
}

export function fill(element, ...children) {
  const present = children.flat(Infinity).filter((child) => child || child === 0);
  element.replaceChildren(...present);
  return element;
}

// It ignores clicks until its action ends, so nothing is done twice.
export function button(text, action, style = "", properties = {}) {
  const element = h(`button.${style}`, { type: "button", ...properties }, text);
  element.onclick = async () => {
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    try {
      await action();
    } finally {
      element.ariaBusy = null;
    }
  };
  return element;
}

export const field = (title, control, ...notes) =>
  h("label.field", h("span", title), control, notes);

// Options are [value, text] pairs.
export function select(options, value, onchange, label) {
  const items = options.map(([own, text]) => h("option", { value: own }, text));
  return h(
    "select",
    { value, "aria-label": label, onchange: (e) => onchange(e.target.value) },
    items,
  );
}

let lists = 0;

export function suggesting(choices, properties = {}) {
  const id = `list-${lists++}`;
  const input = h("input", { list: id, autocomplete: "off", ...properties });
  const options = choices.map((value) => h("option", { value }));
  return [input, h("datalist", { id }, options)];
}

const searchKey = (text) =>
  text
    .toLowerCase()
    .replaceAll("ё", "е")
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();

// `items()` gives objects with `text`, and perhaps `note`. Each typed word must begin a word.
export function searchBox(properties, items, onPick) {
  const list = h(".found", { role: "listbox", hidden: true });
  const input = h("input", { type: "search", autocomplete: "off", ...properties });
  let found = [];
  let current = 0;
  const pick = (item) => {
    list.hidden = true;
    onPick(item, input);
  };
  const draw = () => {
    const rows = found.map((item, at) =>
      h(
        at === current ? ".current" : "div",
        { role: "option", onmousedown: (event) => (event.preventDefault(), pick(item)) },
        item.text,
        h("small", item.note),
      ),
    );
    fill(list, rows.length ? rows : h("p.quiet", "Ничего не найдено"));
  };
  input.oninput = () => {
    const typed = searchKey(input.value);
    const words = typed.split(" ");
    const key = (item) => (item.words ??= ` ${searchKey(`${item.text} ${item.note ?? ""}`)} `);
    const rank = (item) => {
      const name = (item.nameWords ??= ` ${searchKey(item.text)} `);
      return (
        name.startsWith(` ${typed} `) +
        name.includes(` ${typed}`) +
        key(item).includes(` ${typed} `)
      );
    };
    found = items().filter((item) => words.every((word) => key(item).includes(` ${word}`)));
    found = found.sort((a, b) => rank(b) - rank(a)).slice(0, 8);
    current = 0;
    list.hidden = !typed;
    draw();
  };
  input.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (list.hidden || !found.length) return;
    if (event.key === "Enter") pick(found[current]);
    else if (step) current = (current + step + found.length) % found.length;
    else return;
    event.preventDefault();
    draw();
  };
  input.onblur = () => (list.hidden = true);
  return h(".search", input, list);
}

// A long list shows its beginning, and the rest when asked.
export function limited(items, count, draw) {
  const box = h(".rows", items.slice(0, count).map(draw));
  const rest = items.slice(count);
  if (rest.length) {
    const showMore = () => more.replaceWith(limited(rest, 100, draw));
    const more = button(`Показать еще (${rest.length})`, showMore, "link");
    box.append(more);
  }
  return box;
}

export function toast(text, style = "") {
  const box = document.getElementById("toasts");
  const note = h(`.toast.${style}`, h("span", text));
  note.append(button("×", () => note.remove(), "icon", { "aria-label": "Закрыть" }));
  for (const old of [...box.children]) {
    if (old.textContent === note.textContent || !old.matches(".error")) old.remove();
  }
  box.append(note);
  setTimeout(() => note.remove(), style === "error" ? 20000 : 5000);
}

export function dialog(title, ...content) {
  const box = h("dialog", { onclose: () => box.remove() }, h("h2", title), content);
  document.body.append(box);
  box.showModal();
  return box;
}

export function ask(title, text, yes, no) {
  return new Promise((resolve) => {
    const answers = [button(no, () => box.close()), button(yes, () => box.close("yes"), "primary")];
    const box = dialog(title, h("p", text), h(".actions.end", answers));
    box.addEventListener("close", () => resolve(box.returnValue === "yes"));
  });
}

export const waiting = (text) => h(".centered", h(".spinner"), h("p.quiet", `${text}…`));

export const notice = (title, text, ...actions) =>
  h(".centered", h("h1", title), h("p.quiet.lines", text), actions);
