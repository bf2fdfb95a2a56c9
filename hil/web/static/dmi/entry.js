// What the driver has typed and accepted in the open window (10.3.1, 10.3.2, 10.3.4).

const SAME_KEY_MS = 2000;
export const FIELDS_ON_A_PAGE = 4;

export const keysOf = (field, window) =>
  field.keys ?? (field.keyboard === "dedicated" ? (window.keys ?? []) : undefined);

/** What the kernel proposes for a field, as the driver reads it. */
export function proposed(field, window) {
  const values = window.fields ?? {};
  const keys = keysOf(field, window);
  if (!keys) return values[field.name] ?? "";
  const holds = ({ fields }) =>
    fields && Object.keys(fields).every((name) => values[name] === fields[name]);
  return keys.find(holds)?.label ?? "";
}

export class Entry {
  selected = 0;
  keyPage = 0;
  /** The value of the keys pressed in the selected field, or null before the first. */
  typed = null;
  isOutOfRange = false;
  accepted = new Set();
  #values = new Map();
  #lastKey = {};

  constructor(fields, window) {
    this.fields = fields;
    this.window = window;
  }

  get field() {
    return this.fields[this.selected];
  }

  get page() {
    return Math.floor(this.selected / FIELDS_ON_A_PAGE);
  }

  get isComplete() {
    return (
      this.typed === null && !this.isOutOfRange && this.fields.every((each) => this.valueOf(each))
    );
  }

  /** As the fields of a DriverInput. */
  get entered() {
    const fieldsOf = (field) => {
      const value = this.valueOf(field);
      const key = keysOf(field, this.window)?.find((each) => each.label === value);
      return key?.fields ?? { [field.name]: value };
    };
    return Object.assign({}, ...this.fields.filter((each) => this.#values.has(each)).map(fieldsOf));
  }

  valueOf(field) {
    return this.#values.get(field) ?? proposed(field, this.window);
  }

  shownIn(field) {
    return (field === this.field ? this.typed : null) ?? this.valueOf(field);
  }

  select(index) {
    if (this.typed !== null || this.isOutOfRange) this.#values.set(this.field, ""); // 10.3.1.20
    this.selected = index % this.fields.length;
    this.keyPage = 0;
    this.#show(null);
  }

  choose(label) {
    this.#show(label);
  }

  /** The same key again within two seconds gives its next character. */
  press(characters) {
    const { key, at, turn } = this.#lastKey;
    const isAgain =
      key === characters && characters.length > 1 && performance.now() - at < SAME_KEY_MS;
    const before = isAgain ? this.typed.slice(0, -1) : (this.typed ?? "");
    if (before.length >= this.field.longest) return;
    const next = isAgain ? (turn + 1) % characters.length : 0;
    this.#show(before + characters[next]);
    this.#lastKey = { key: characters, at: performance.now(), turn: next };
  }

  erase() {
    this.#show(this.shownIn(this.field).slice(0, -1));
  }

  /** Whether the value has passed the technical range and resolution checks. */
  accept() {
    const { field } = this;
    const typed = this.shownIn(field);
    const [least, most, step] = field.allowed ?? [];
    const value = field.allowed ? `${Number(typed)}` : typed;
    this.#values.set(field, value);
    this.#show(null);
    this.isOutOfRange =
      Boolean(field.allowed) && (value < least || value > most || (value - least) % step !== 0);
    if (this.isOutOfRange) return false;
    this.accepted.add(field.name);
    this.select(this.selected + 1);
    return true;
  }

  #show(typed) {
    this.typed = typed;
    this.isOutOfRange = false;
    this.#lastKey = {};
  }
}
