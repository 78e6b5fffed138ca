// The list of authorities under the row being typed in: a combobox, as WAI-ARIA describes it.

import { make } from "./dom.js";
import { post } from "./server.js";

/** @import { Sheet } from "./sheet.js" */

const PAUSE = 110;
const FILL_AFTER = 600;

export class Typeahead {
  options = [];
  active = -1;
  // Counts questions, so that the answer to an earlier one is dropped.
  asked = 0;

  /** @param {Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
    this.config = sheet.config.authorities;
    this.words = sheet.words;
    this.list = make("div", { id: "suggestions", className: "suggestions", role: "listbox", tabIndex: -1, ariaLabel: this.words.suggestions });
    sheet.typeahead = this;
    sheet.fields.forEach((field) => field.rows.forEach((row) => this.describe(row)));
    sheet.element.addEventListener("input", () => this.#typed());
    sheet.element.addEventListener("keydown", (event) => this.#key(event));
    sheet.element.addEventListener("focusout", () => this.close());
    this.list.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the caret
    this.list.addEventListener("click", ({ target }) => {
      this.options[[...this.list.children].indexOf(target.closest("[role=option]"))]?.choose?.();
    });
  }

  describe({ input }) {
    Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: input.ariaExpanded ?? "false" });
  }

  #typed() {
    this.close();
    this.timer = setTimeout(() => this.#ask(), PAUSE);
  }

  #question() {
    return { setting: this.sheet.setting, draft: this.row.field.state, row: this.row.at };
  }

  async #ask() {
    this.row = this.sheet.current?.rowOf(document.activeElement);
    if (!this.row?.value.trim()) return;
    const asked = this.asked;
    const reply = await post(this.config.suggestUrl, this.#question());
    if (asked !== this.asked || !reply.ok) return;
    this.local = reply.hits.map((hit) => ({ ...hit, choose: () => this.#link(hit.id) }));
    this.commands = reply.searchable ? this.#commands() : [];
    this.#show([...this.local, ...this.commands]);
    if (reply.fill) this.timer = setTimeout(() => this.local[0].choose(), FILL_AFTER);
  }

  #commands() {
    const { services, obtainUrl } = this.config;
    const searches = services.map((service) => ({
      command: `${this.words.searchIn} ${service.label}`,
      choose: () => this.#searchOutside(service, 0, []),
    }));
    return obtainUrl ? [...searches, { command: this.words.establish, choose: () => this.#confirm() }] : [];
  }

  /** An authority is permanent, so the answer that Enter gives is no. */
  #confirm() {
    const no = { command: this.words.doNotEstablish, choose: () => this.close() };
    this.#show([no, { command: this.words.doEstablish, choose: () => this.#obtain({}) }], 0);
  }

  async #searchOutside(service, page, earlier) {
    const asked = ++this.asked;
    const show = (...more) => this.#show([...this.local, ...more, ...this.commands], this.local.length + earlier.length);
    show(...earlier, { command: this.words.searching });
    const reply = await post(this.config.outsideUrl, { ...this.#question(), service: service.name, page });
    if (asked !== this.asked) return;
    if (!reply.ok) return show(...earlier, { command: reply.message ?? this.words.offline });
    const found = reply.hits.map((hit) => ({ ...hit, choose: () => this.#obtain({ service: service.name, identifier: hit.identifier }) }));
    const all = [...earlier, ...found];
    const more = { command: this.words.more, choose: () => this.#searchOutside(service, page + 1, all) };
    show(...all, ...(reply.more ? [more] : all.length ? [] : [{ command: `${service.label}: ${this.words.noResults}` }]));
  }

  /** Put an authority in the local file, from a service or from what is typed, and link it. */
  async #obtain(wanted) {
    const asked = this.asked;
    const reply = await post(this.config.obtainUrl, { ...this.#question(), ...wanted });
    if (!reply.ok) this.sheet.complain(reply);
    else if (asked === this.asked) await this.#link(reply.id);
  }

  async #link(authority) {
    const { field, at } = this.row;
    this.close();
    const reply = await field.rewrite("link", { authority, row: at });
    if (!reply) return;
    field.rows.forEach((row) => (row.touched = false));
    field.rows[reply.row].focus();
  }

  #show(options, active = -1) {
    this.options = options;
    if (!options.length) return;
    this.list.replaceChildren(...options.map((option, at) => this.#element(option, at)));
    this.row.input.after(this.list);
    this.row.input.ariaExpanded = "true";
    this.row.input.setAttribute("aria-controls", this.list.id);
    this.#activate(active);
  }

  /**
   * @param {{ command?: boolean, choose: () => void, label: string, variant?: string, note?: string, guessed?: boolean }} option
   * @param {number} at
   */
  #element({ command, choose, label, variant, note, guessed }, at) {
    const option = make("div", { id: `suggestion-${at}`, role: "option" });
    if (!choose) option.ariaDisabled = "true";
    if (command) return Object.assign(option, { className: "command", textContent: command });
    option.append(guessed ? `${this.words.guessed} ` : "", variant ? `${variant} → ` : "");
    option.append(make("span", { className: "heading" }, label), note ? make("span", { className: "hint" }, note) : "");
    return option;
  }

  /** @param {number} at */
  #activate(at) {
    this.active = at;
    [...this.list.children].forEach((option, n) => (option.ariaSelected = String(n === at)));
    const option = this.list.children[at];
    option?.scrollIntoView({ block: "nearest" });
    if (option) this.row.input.setAttribute("aria-activedescendant", option.id);
    else this.row.input.removeAttribute("aria-activedescendant");
  }

  #key(event) {
    if (!this.list.isConnected || event.isComposing) return;
    const plain = !(event.altKey || event.ctrlKey || event.metaKey);
    if (event.key === "ArrowDown" && plain) this.#activate((this.active + 1) % this.options.length);
    else if (event.key === "ArrowUp" && plain && this.active >= 0) this.#activate(this.active - 1);
    else if (event.key === "Enter" && plain && this.active >= 0) this.options[this.active].choose?.();
    else if (event.key === "Escape") this.close();
    else return plain || this.close();
    event.preventDefault();
  }

  close() {
    clearTimeout(this.timer);
    this.asked += 1;
    this.list.remove();
    if (!this.row) return;
    this.row.input.ariaExpanded = "false";
    for (const name of ["aria-controls", "aria-activedescendant"]) this.row.input.removeAttribute(name);
  }
}
