// The parse tree: a flat list of rows, since a tree can be as deep as its input is long.

import { encode } from "./bytes.js";
import { byId, element, reveal } from "./dom.js";

const MAX_INDENT = 20;
const MAX_TEXT = 80;

export class Tree {
  #box = byId("tree");
  #nodes = [];
  #selected;
  #onPoint;
  #onChoose;

  /** `onPoint` gets the node whose bytes are to be marked, and `onChoose` one that was chosen here. */
  constructor({ onPoint, onChoose }) {
    this.#onPoint = onPoint;
    this.#onChoose = onChoose;
    const nodeAt = ({ target }) => this.#nodes.find(({ row }) => row.contains(target));
    this.#box.onmouseover = (event) => onPoint(nodeAt(event) ?? this.#selected);
    this.#box.onmouseleave = () => onPoint(this.#selected);
    this.#box.onclick = (event) => {
      const node = nodeAt(event);
      if (event.target.matches(".fold")) this.#fold(node, !node.isOpen);
      this.#choose(node);
    };
    this.#box.onkeydown = (event) => this.#press(event);
  }

  get selected() {
    return this.#selected;
  }

  show(nodes, bytes, format) {
    const path = [];
    this.#nodes = nodes.map((node) => (path[node.depth] = { ...node, parent: path[node.depth - 1] }));
    for (const { parent, start, end } of this.#nodes.slice(1)) {
      parent.hasChildren = true;
      // A word that only falls into its letters starts folded.
      parent.isOpen ||= end - start > 1 || parent.depth === 0;
    }
    this.#nodes.forEach((node, index) => {
      const text = encode(bytes.subarray(node.start, Math.min(node.end, node.start + MAX_TEXT)), format);
      const labels = [["fold", ""], ["name", node.rule], ["span", `${node.start}..${node.end}`]];
      const more = node.end - node.start > MAX_TEXT ? "…" : "";
      node.row = element("div", "", ...labels.map((label) => element("span", ...label)), text + more);
      Object.assign(node.row, { id: `node-${index}`, role: "treeitem", ariaLevel: node.depth + 1 });
      node.row.style.setProperty("--depth", Math.min(node.depth, MAX_INDENT));
    });
    this.#layOut();
    this.#box.replaceChildren(...this.#nodes.map(({ row }) => row));
    this.#select(undefined);
  }

  pointAtByte(offset) {
    const innermost = this.#innermost(offset);
    for (const node of this.#nodes) node.row.classList.toggle("pointed", node === innermost);
    this.#onPoint(innermost ?? this.#selected);
  }

  selectByte(offset) {
    this.#select(this.#innermost(offset));
  }

  #innermost(offset) {
    return this.#nodes.findLast(({ row, start, end }) => !row.hidden && start <= offset && offset < end);
  }

  #layOut() {
    for (const { row, parent, hasChildren, isOpen } of this.#nodes) {
      row.hidden = Boolean(parent && (parent.row.hidden || !parent.isOpen));
      if (hasChildren) row.ariaExpanded = isOpen;
    }
  }

  #fold(node, isOpen) {
    node.isOpen = isOpen;
    this.#layOut();
  }

  #select(node) {
    this.#selected?.row.removeAttribute("aria-selected");
    this.#selected = node;
    this.#box.setAttribute("aria-activedescendant", node?.row.id ?? "");
    if (node) {
      node.row.ariaSelected = true;
      reveal(this.#box, node.row);
    }
    this.#onPoint(node);
  }

  #choose(node) {
    if (!node) return;
    this.#select(node);
    this.#onChoose(node);
  }

  #press(event) {
    const node = this.#selected;
    const visible = this.#nodes.filter(({ row }) => !row.hidden);
    const step = (by) => this.#choose(visible[visible.indexOf(node) + by]);
    const action = {
      ArrowDown: () => step(1),
      ArrowUp: () => step(-1),
      ArrowRight: () => (node?.hasChildren && !node.isOpen ? this.#fold(node, true) : step(1)),
      ArrowLeft: () => (node?.isOpen ? this.#fold(node, false) : this.#choose(node?.parent)),
      Home: () => this.#choose(visible[0]),
      End: () => this.#choose(visible.at(-1)),
    }[event.key];
    if (action && !event.altKey) {
      event.preventDefault();
      action();
    }
  }
}
