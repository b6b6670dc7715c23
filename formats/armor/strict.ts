const BLANK = /^[ \t\r\v\f]*$/;
const MAX_LINE = 1024;

/**
 * Watches text for any departure from one block of strict PEM (RFC 7468, section 3): only white
 * space around it, and full lines of 64 characters up to the last.
 */
export class StrictLayout {
  /** The first departure. Nothing is checked after it. */
  fault?: string;
  readonly #label: string;
  #state: "before" | "body" | "last" | "after" = "before";
  #line = "";

  constructor(label: string) {
    this.#label = label;
  }

  push(text: string): void {
    if (this.fault) return;
    const lines = (this.#line + text).split("\n");
    this.#line = lines.pop() ?? "";
    for (const line of lines) this.fault ??= this.#check(line);
    if (this.#line.length > MAX_LINE) this.fault ??= "a line is too long";
  }

  finish(): void {
    if (this.#line) this.fault ??= this.#check(this.#line);
  }

  #check(line: string): string | undefined {
    if (line.endsWith("\r")) line = line.slice(0, -1);
    if (this.#state === "before" || this.#state === "after") {
      if (this.#state === "before" && line === `-----BEGIN ${this.#label}-----`) {
        this.#state = "body";
      } else if (!BLANK.test(line)) return "there is other text around it";
    } else if (line === `-----END ${this.#label}-----`) {
      this.#state = "after";
    } else if (this.#state === "last" || !/^[A-Za-z0-9+/=]{1,64}$/.test(line)) {
      return "its lines are not 64 characters of base64 each";
    } else if (line.length < 64) {
      this.#state = "last";
    }
  }
}
