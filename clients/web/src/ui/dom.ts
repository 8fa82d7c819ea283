// Text only ever becomes text nodes, so nothing from a server or a user can be markup.

type Child = Node | string | false | undefined;
type Attributes = Record<string, string | number | boolean | undefined>;

export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined)
      element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(
    ...children.filter((child): child is Node | string => child !== false && child !== undefined),
  );
  return element;
}

export function button(
  label: string,
  onClick: () => unknown,
  attributes: Attributes = {},
): HTMLButtonElement {
  const element = h("button", { type: "button", ...attributes }, label);
  element.onclick = onClick;
  return element;
}

export function card(title: string, tools: Child[], ...children: Child[]): HTMLElement {
  return h(
    "section",
    { class: "card", "aria-label": title },
    h("div", { class: "title" }, h("h2", {}, title), ...tools),
    ...children,
  );
}

export function linkTo(page: string, id: string): string {
  return `#${page}?${new URLSearchParams({ id }).toString()}`;
}

export function chooser(page: string, ids: string[], current: string, title = ""): HTMLElement {
  const links = ids.map((id) =>
    h("a", { href: linkTo(page, id), "aria-current": String(id === current) }, id),
  );
  return h(
    "nav",
    { class: "chooser", "aria-label": title || "Sources" },
    title !== "" && h("small", {}, title),
    ...links,
  );
}

/** Leaves alone what has not changed, so that it can be selected and is not announced again. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/** The server's messages start in lower case, and may start with an ID, whose case matters. */
export function sentence(text: string): string {
  return /^\S+:/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1);
}

const ACRONYMS = /\b(led|lcd|id|ir|imu|eeprom)(s?)\b/g;

export function spoken(name: string): string {
  const words = name.replaceAll("_", " ");
  return sentence(
    words.replace(ACRONYMS, (_, letters: string, plural: string) => letters.toUpperCase() + plural),
  );
}

/** A place for an error in words. It is hidden while it is empty. */
export class Problem {
  readonly element = h("p", { class: "problem", role: "alert" });

  readonly show = (error: unknown): void =>
    setText(this.element, sentence(error instanceof Error ? error.message : String(error)));

  /** Shows the work's failure, or nothing. */
  async guard(work: Promise<unknown>): Promise<void> {
    this.show("");
    await work.catch(this.show);
  }
}
