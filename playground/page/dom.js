// Elements are made only here, from text and never from markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** Scrolls `box`, and not the page, to its child. */
export function reveal(box, child) {
  const lowest = child.offsetTop + child.offsetHeight - box.clientHeight;
  box.scrollTop = Math.min(child.offsetTop, Math.max(box.scrollTop, lowest));
}
