// Building the page. Text is only ever set as text.

/** @param {string} tag */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @param {Element} root
 * @param {string} name
 */
export function piece(root, name) {
  const model = root.querySelector(`template.${name}-piece`).content.firstElementChild;
  return /** @type {HTMLElement} */ (model.cloneNode(true));
}

/** @param {string} action */
export function choice(action, data, ...children) {
  const button = make("button", { type: "button" }, ...children);
  Object.assign(button.dataset, { do: action, ...data });
  return button;
}

/**
 * Put `elements` in `parent` in order, moving as few as can be: moving one takes its focus.
 * @param {Element} parent
 * @param {Element[]} elements
 */
export function arrange(parent, elements) {
  for (const child of [...parent.children]) if (!elements.includes(child)) child.remove();
  elements.forEach((element, at) => {
    if (parent.children[at] !== element) parent.insertBefore(element, parent.children[at] ?? null);
  });
}
