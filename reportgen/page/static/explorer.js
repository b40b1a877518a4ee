// What steps 3 and 4 share: the map with its search, and the cards of a house and of a pipe.

import { project } from "./api.js";
import { button, fill, h, limited, searchBox } from "./dom.js";
import { NetworkMap } from "./map.js";
import { BANDED } from "./paint.js";

export const VERDICTS = ["fail", "conditional", "none", "pass"];
export const sign = (verdict) => h(`i.sign.${verdict}`);
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const CULPRITS = 3;
// The camera outlives a step and a recalculation, while the network keeps its nodes.
let last = null;

export class Explorer {
  // options: `onPick(thing)` may take a click for itself by returning true; `pipeAction(at)` is
  // put beside each pipe, `houseNote(at)` under a house's verdict, and `valveAction(at, ends)` in a
  // pipe's card, given the names of the nodes where it has no valve.
  constructor(view, options = {}) {
    Object.assign(this, { view, options, thing: null });
    this.card = h(".details", { hidden: true });
    this.map = new NetworkMap(view, (thing) => this.pick(thing && { ...thing, onMap: true }));
    const shape = JSON.stringify([view.nodes.length, view.nodes[0], view.nodes.at(-1)]);
    if (last?.shape === shape) this.map.camera = last.map.camera;
    last = { shape, map: this.map };
    this.layers = h(".legend", this.legend());
    const search = this.search();
    this.element = view.nodes.length
      ? h("section.scene", this.map.element, search, this.layers, this.card)
      : h("section.scene.no-map", h(".list", search, this.houseList()), this.card);
  }

  legend() {
    const present = VERDICTS.filter(
      (own) =>
        own !== "none" ||
        this.view.houses.some((house) => house.verdict === own && house.node !== null),
    );
    return [
      h("span.quiet", "подача к дому:"),
      present.map((own) => h("span", sign(own), this.view.words[own])),
      h("span", sign("source"), "источник"),
      BANDED.filter((own) => this.view.systems.some((system) => system.overall === own)).map((own) =>
        h("span", h(`i.line.band.${own}`), `система ${this.view.words[own]}`),
      ),
      this.view.stations?.length > 0 && h("span", sign("station"), "ЦТП или насосная"),
      this.view.schematic && h("span.quiet", "схема без масштаба"),
    ];
  }

  houseList() {
    const why = "Карты нет: для нее нужны участки с началом и концом, потребители и источники.";
    const houses = [...this.view.houses.keys()];
    if (!houses.length)
      return [
        h("p.quiet", why),
        h(".card", h("h2", "Источники"), this.view.sources.map(sourceRow)),
      ];
    return [h("p.quiet", why), limited(houses, 100, (at) => this.houseRow(at))];
  }

  search() {
    const { houses, pipes, nodes, systems } = this.view;
    const place = (...parts) => parts.filter(Boolean).join(" · ");
    const things = [
      ...houses.map((house, at) => ({
        type: "house",
        at,
        text: house.name,
        note: place(
          house.address,
          house.node !== null && nodes[house.node].key[1],
          systems[house.system].name,
        ),
      })),
      ...pipes.map((pipe, at) => ({
        type: "pipe",
        at,
        text: pipe.name,
        note: `участок ${pipe.id}`,
      })),
    ];
    const ends = [
      ...nodes.map((node, at) => ({ type: "node", at, text: node.key[1], note: node.key[0] })),
      ...things
        .filter((one) => one.type === "house" && houses[one.at].node !== null)
        .map((one) => ({ ...one, type: "node", at: houses[one.at].node })),
    ];
    const properties = { placeholder: "Найти адрес, дом или участок", "aria-label": "Поиск" };
    const box = searchBox(
      properties,
      () => (this.map.marks.pickNodes ? ends : things),
      (thing, input) => {
        input.value = "";
        this.pick(thing, true);
      },
    );
    box.hidden = !things.length;
    return box;
  }

  houseRow(at, ...notes) {
    const house = this.view.houses[at];
    const verdict = this.map.marks.verdicts?.[at] ?? house.verdict;
    const note = notes.length ? notes : this.view.words[verdict];
    return button(
      [sign(verdict), h("div", house.name, h("small", note))],
      () => this.pick({ type: "house", at }, true),
      "item.signed",
    );
  }

  async pick(thing, reveal = false) {
    if (this.options.onPick?.(thing, reveal)) return;
    this.thing = thing;
    if (!thing) return this.show(null, {});
    const fetched =
      thing.type === "source"
        ? null
        : await project(thing.type, { revision: this.view.revision, at: thing.at });
    if (this.thing !== thing) return;
    const nodes = this[thing.type](thing.at, fetched);
    if (reveal) this.map.showNodes(nodes);
  }

  show(title, marks, ...content) {
    const close = button("×", () => ((this.thing = null), this.show(null, {})), "icon", {
      "aria-label": "Закрыть",
    });
    this.card.hidden = title === null;
    fill(this.card, h(".spread.top", h("h2", title), close), content).scrollTo(0, 0);
    this.map.mark({ route: [], culprits: [], ringed: [], section: [], valves: [], ...marks });
  }

  house(at, card) {
    const { houses, pipes } = this.view;
    const house = houses[at];
    const risky = card.pipes.filter((pipe) => pipe.share);
    const row = (pipe) =>
      h(
        ".spread",
        button(
          [h("div", pipes[pipe.at].name, h("small", pipe.about)), h("b", pipe.share)],
          () => this.pick({ type: "pipe", at: pipe.at }),
          "item.spread",
        ),
        this.options.pipeAction?.(pipe.at),
      );
    const neighbours = [...houses.keys()].filter(
      (own) => own !== at && house.node !== null && houses[own].node === house.node,
    );
    const ringed = house.node === null ? [] : [house.node];
    this.show(
      house.name,
      { route: card.route, culprits: risky.slice(0, CULPRITS).map((pipe) => pipe.at), ringed },
      h(
        `p.verdict.${house.verdict}`,
        sign(house.verdict),
        h("span", this.options.pipeAction ? `Сейчас ${card.verdict}` : capital(card.verdict)),
      ),
      card.remarks.map((text) => h("p.verdict.conditional.caveats", text)),
      this.options.houseNote?.(at),
      facts(card.facts),
      card.pipes.length > 0 && [
        h("h3", risky.length ? "Участки и их доля в риске" : "Участки пути"),
        house.node !== null &&
          h(
            "small",
            h("i.line.route"),
            "путь от источника ",
            risky.length > 0 && [h("i.line.culprit"), "самые опасные"],
          ),
        limited(card.pipes, 5, row),
      ],
      !card.pipes.length &&
        house.node === null &&
        h(
          "p.quiet",
          "Место потребителя на схеме неизвестно. Указать его узел можно на шаге «Данные».",
        ),
      neighbours.length > 0 && [
        h("h3", "В том же узле"),
        limited(neighbours, 5, (own) => this.houseRow(own)),
      ],
    );
    return [...ringed, ...card.route.flatMap((own) => pipes[own].ends ?? [])];
  }

  pipe(at, card) {
    const { houses, pipes } = this.view;
    const row = (one) =>
      this.houseRow(
        one.at,
        `${one.supply}; `,
        h(one.late ? "span.error-text" : "span", one.cooling),
      );
    const ringed = card.houses.map((one) => houses[one.at].node).filter((node) => node !== null);
    const { section, cautious_section: cautious } = card;
    const widest = cautious ?? section;
    this.show(
      pipes[at].name,
      { culprits: [at], ringed, section: widest?.pipes, valves: widest?.valves },
      this.options.pipeAction?.(at),
      facts(card.facts),
      section && this.options.valveAction?.(at, card.open_ends),
      section && this.section("Отключается", section, !cautious),
      cautious && this.section("Если других задвижек нет, отключается", cautious, true),
      h(
        "h3",
        card.houses.length
          ? `При отказе теряют тепло: ${card.houses.length}`
          : "При отказе тепло не теряет никто",
      ),
      card.houses.length > 0 &&
        h(
          "small",
          "Как быстро остынут здания в расчетный мороз. Красным – раньше, чем закончится ремонт.",
        ),
      limited(card.houses, 6, row),
    );
    return (widest?.pipes ?? [at]).flatMap((own) => pipes[own].ends ?? []);
  }

  section(title, { pipes, size, valves }, isOnMap) {
    const item = (at, ...content) =>
      button(h("div", content), () => this.pick({ type: "pipe", at }), "item");
    const valveRow = ({ pipe, node, assumed }) =>
      item(
        pipe,
        `В узле ${this.view.nodes[node].key[1]}`,
        h("small", `на участке ${this.view.pipes[pipe].name}`, assumed && "; место не подтверждено"),
      );
    const pipeRow = (at) => item(at, this.view.pipes[at].name);
    return h(
      ".section",
      h("h3", `${title}: ${size}`),
      pipes.length > 1 && [
        isOnMap && h("small", h("i.line.section"), "секция между задвижками"),
        limited(pipes, 4, pipeRow),
      ],
      valves.length > 0 && [
        h("h4", isOnMap && sign("valve"), `Закрыть задвижки: ${valves.length}`),
        limited(valves, 4, valveRow),
      ],
    );
  }

  source(at) {
    const source = this.view.sources[at];
    this.show(source.name, { ringed: [source.node] }, facts([["Заключение об источнике", verdictOf(source)]]));
    return [source.node];
  }
}

const verdictOf = (source) =>
  source.verdict +
  source.conditions.map((own, at) => `${at ? " и что" : " при условии, что"} ${own}`).join("");

export const sourceRow = (source) =>
  h(".row", source.name, h("small", `Источник: ${verdictOf(source)}`));

const facts = (pairs) =>
  h(
    "dl",
    pairs.map(([title, value]) => [h("dt", title), h("dd", value)]),
  );
