// Building the page. Text is only ever set as text.

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function piece(root, name) {
  return root.querySelector(`template.${name}-piece`).content.firstElementChild.cloneNode(true);
}

export function choice(action, data, ...children) {
  const button = make("button", { type: "button" }, ...children);
  Object.assign(button.dataset, { do: action, ...data });
  return button;
}

/** Put `elements` in `parent` in order, moving as few as can be: moving one takes its focus. */
export function arrange(parent, elements) {
  for (const child of [...parent.children]) if (!elements.includes(child)) child.remove();
  elements.forEach((element, at) => {
    if (parent.children[at] !== element) parent.insertBefore(element, parent.children[at] ?? null);
  });
}
