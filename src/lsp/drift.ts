import { diffArrays } from "diff";
import type { Span } from "../index.js";

interface Edit {
  readonly old: Span;
  readonly new: Span;
  /** The two sides differ too much to be compared. */
  readonly isRewrite?: boolean;
}

/** A diff takes time by the square of its length, and runs while the user types. */
const MAX_EDITS = 1000;
const LINE = /[^\n]*\n|[^\n]+/g;
const TOKEN = /[\p{L}\p{N}_$]+|[ \t]+|[^]/gu;

/**
 * Says where parts of one text are in a later one. It compares the two, by lines and then by tokens, so it holds
 * however the change came about: by typing, by undoing or by a checkout.
 */
export class Drift {
  private readonly edits: readonly Edit[];

  constructor(
    private readonly before: string,
    private readonly after: string,
  ) {
    const whole = { old: { start: 0, end: before.length }, new: { start: 0, end: after.length } };
    this.edits = before === after ? [] : this.refine(whole, LINE).flatMap((edit) => this.refine(edit, TOKEN));
  }

  /** Absent if the text was deleted. Text that was typed over gives way to its replacement. */
  follow({ start, end }: Span): Span | undefined {
    const first = this.edits.findLast(({ old }) => old.start <= start);
    const last = this.edits.findLast(({ old }) => old.start < end);
    const from = !first ? start : start < first.old.end ? first.new.start : start - first.old.end + first.new.end;
    const to = !last ? end : end <= last.old.end ? last.new.end : end - last.old.end + last.new.end;
    if (first?.isRewrite && start < first.old.end) return undefined;
    if (start === end) return { start: from, end: from };
    return from < to ? { start: from, end: to } : undefined;
  }

  private refine(edit: Edit, unit: RegExp): Edit[] {
    if (edit.isRewrite || edit.old.start === edit.old.end || edit.new.start === edit.new.end) return [edit];
    const split = (text: string, { start, end }: Span): string[] => text.slice(start, end).match(unit) ?? [];
    const changes = diffArrays(split(this.before, edit.old), split(this.after, edit.new), { maxEditLength: MAX_EDITS });
    if (changes === undefined) return [{ ...edit, isRewrite: true }];
    const edits: Edit[] = [];
    let [oldAt, newAt] = [edit.old.start, edit.new.start];
    let open: Edit | undefined;
    for (const { added, removed, value } of changes) {
      const [oldStart, newStart] = open ? [open.old.start, open.new.start] : [oldAt, newAt];
      const { length } = value.join("");
      if (!added) oldAt += length;
      if (!removed) newAt += length;
      if (open && (added || removed)) edits.pop();
      open =
        added || removed ? { old: { start: oldStart, end: oldAt }, new: { start: newStart, end: newAt } } : undefined;
      if (open) edits.push(open);
    }
    return edits;
  }
}
