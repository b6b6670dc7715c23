// Builds elements. A string only ever becomes a text node, so nothing in a file can become markup.

export type Child = Node | string | false | undefined;
type Tags = HTMLElementTagNameMap;

/** `spec` is a tag and its classes, as in `p.hint`. */
export function h<Tag extends keyof Tags>(
  spec: Tag | `${Tag}.${string}`,
  ...children: Child[]
): Tags[Tag] {
  const [tag, ...classes] = spec.split(".");
  const element = document.createElement(tag as Tag);
  element.classList.add(...classes);
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child): child is Node | string => !!child));
}

export function set<E extends HTMLElement>(element: E, properties: Partial<E>): E {
  return Object.assign(element, properties);
}

export function byId(id: string): HTMLElement {
  return document.getElementById(id)!;
}

const RING = "M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18";
const ICONS = {
  lock:
    "M6 11h12a1 1 0 0 1 1 1v8a1 1 0 0 1-1 1H6a1 1 0 0 1-1-1v-8a1 1 0 0 1 1-1M8 11V7a4 4 0 0 1 " +
    "8 0v4M12 15v2",
  file: "M14 3H7a1 1 0 0 0-1 1v16a1 1 0 0 0 1 1h11a1 1 0 0 0 1-1V8l-5-5v5h5",
  folder: "M3 6a1 1 0 0 1 1-1h5l2 3h9a1 1 0 0 1 1 1v9a1 1 0 0 1-1 1H4a1 1 0 0 1-1-1z",
  key: "M8 12a4 4 0 1 0 0 8a4 4 0 0 0 0-8M11 13l9-9M16 8l3 3",
  text: "M5 6h14M5 11h14M5 16h8",
  pen: "M4 20l1-4L16 5l3 3L8 19zM13 20h7",
  drop: "M12 4v11M7 10l5 5l5-5M5 20h14",
  back: "M14 6l-6 6l6 6",
  cross: "M7 7l10 10M17 7L7 17",
  shield: "M12 3l8 3v6c0 4-3 8-8 9c-5-1-8-5-8-9V6zM8.5 12l2.5 2.5l4.5-5",
  question: `${RING}M9.5 9.5a2.5 2.5 0 1 1 3.5 2.3q-1 .5-1 1.7M12 17h.01`,
  blank: `${RING}M8 12h8`,
  alert: "M12 4l9 16H3zM12 10v4M12 17h.01",
};
export type Icon = keyof typeof ICONS;

export function icon(name: Icon): SVGElement {
  const [svg, path] = (["svg", "path"] as const)
    .map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  path.setAttribute("d", ICONS[name]);
  svg.append(path);
  return svg;
}
