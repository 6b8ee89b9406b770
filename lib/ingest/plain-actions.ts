/** A JSON string of printable ASCII with no escapes. */
const PLAIN_STRING = String.raw`"([ !#-[\]-~]*)"`;
/** How nearly every client spells an action that has no options. */
const PLAIN_ACTION = new RegExp(
  String.raw`^\{ ?"(?:index|(create))" ?: ?\{ ?(?:"_index" ?: ?${PLAIN_STRING}(?:, ?(?="))?)?` +
    String.raw`(?:(?<!")"_id" ?: ?${PLAIN_STRING})? ?\} ?\}$`,
);
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

export type PlainAction = { readonly creates: boolean; readonly index: string | undefined; readonly id: string | null };

/** An action line with its id cut out. All of one that has no id is `head`. */
type Frame = { readonly action: PlainAction; readonly head: Uint8Array; readonly tail: Uint8Array };

/** Reads the `index` and `create` lines that have no options. Parsing one as JSON costs as much as a small document. */
export class PlainActions {
  readonly #bytes: Buffer;
  #last: Frame | undefined;

  constructor(body: Buffer) {
    this.#bytes = body;
  }

  /** Undefined when the line is not plain. */
  read(start: number, end: number): PlainAction | undefined {
    return (this.#last && this.#readLike(this.#last, start, end)) ?? this.#readAnew(start, end);
  }

  /** Most lines differ from the one before only in their id. */
  #readLike({ action, head, tail }: Frame, start: number, end: number): PlainAction | undefined {
    const bytes = this.#bytes;
    const idStart = start + head.length;
    const idEnd = end - tail.length;
    if (idEnd < idStart || !holdsAt(bytes, start, head) || !holdsAt(bytes, idEnd, tail)) return undefined;
    if (action.id === null) return idStart === idEnd ? action : undefined;
    for (let at = idStart; at < idEnd; at++) {
      if (bytes[at] < 0x20 || bytes[at] > 0x7e || bytes[at] === QUOTE || bytes[at] === BACKSLASH) return undefined;
    }
    return { creates: action.creates, index: action.index, id: bytes.toString('latin1', idStart, idEnd) };
  }

  #readAnew(start: number, end: number): PlainAction | undefined {
    const line = this.#bytes.toString('latin1', start, end);
    const match = PLAIN_ACTION.exec(line);
    if (!match) return undefined;
    const action = { creates: match[1] !== undefined, index: match[2], id: match[3] ?? null };
    // An id is the line's last string.
    const idEnd = action.id === null ? end : start + line.lastIndexOf('"');
    const idStart = idEnd - (action.id?.length ?? 0);
    this.#last = { action, head: this.#bytes.subarray(start, idStart), tail: this.#bytes.subarray(idEnd, end) };
    return action;
  }
}

function holdsAt(bytes: Uint8Array, start: number, sought: Uint8Array): boolean {
  for (let at = 0; at < sought.length; at++) if (bytes[start + at] !== sought[at]) return false;
  return true;
}
