import { defineRule, shortList, type Remark, type RuleContext, type ThisEscape } from "../src/lint/rule-api.js";

export default defineRule({
  id: "this-escape",
  preset: "recommended",
  level: "warning",
  cwe: [362, 665],
  docs: {
    summary: "A constructor lets another thread at its object before the object is complete",
    what: `Reports a constructor that hands \`this\`, or a lambda or inner object that has it, to a running thread, an
executor, a static field or another object's thread-safe collection, and then sets a field that the other side reads.
The rest of the construction counts too: helpers, and the constructors of subclasses. A thread that is started last is
reported if it calls an abstract method. A thread that is made and not started is left alone. \`recommended\` reports a
static field or a collection only in a small design. \`strict\` also reports tasks that start after a delay, listeners
that are registered early, fields that the other side is not seen to read, and any class that can be extended. A design
is small if the class, and every class that uses it, has at most eight fields and twelve methods.`,
    why: `The other thread can run at once, and see default values. That goes for final fields too: their guarantee holds only for a
reference that is published after the constructor has ended.`,
    example: `final class Ticker {
  private final String label;

  public Ticker(String label) {
    new Thread(this::tick).start();
    this.label = label;
  }

  private void tick() { System.out.println(label.trim()); }
}`,
    fix: "Start or register the object after its construction, in a `start` method or a static factory.",
    fixed: `final class Ticker {
  private final String label;

  private Ticker(String label) { this.label = label; }

  public static Ticker start(String label) {
    Ticker ticker = new Ticker(label);
    new Thread(ticker::tick).start();
    return ticker;
  }

  private void tick() { System.out.println(label.trim()); }
}`,
  },
  check(context) {
    const { publication, story, isStrict, report } = context;
    for (const escape of publication.thisEscapes.find(isStrict)) {
      const { handover, site, late, reader, hook } = escape;
      const act = actOf(context, escape);
      const primary = { at: site, message: act };
      const leaf = handover.calls.length > 0 ? [{ at: handover, message: act }] : [];
      const sets = late.map(({ field, isStore, ...at }): Remark => ({
        at,
        word: field.name,
        message: `then ${isStore ? "sets" : "fills"} ${field.name}`,
      }));
      const other = reader ?? hook;
      const use = other ? [{ at: other, message: reader ? `reads ${late[0].field.name}` : "may be overridden" }] : [];
      const through = handover.calls.length > 0 ? `, through ${story.where(handover)},` : "";
      report({
        subject: site.method,
        covers: late.map(({ field }) => field),
        primary,
        message: `${story.code(site.method)}${through} ${act} ${harmOf(context, escape)}.`,
        fix: `${handover.to === "thread" ? "Start the thread" : "Publish the object"} after the constructor has returned, as in a static factory method.`,
        related: [...sets, ...leaf, ...use],
        threads: [
          { title: `A thread that runs ${story.code(site.method)}`, steps: [primary, ...leaf, ...sets.slice(0, 1)] },
          ...(other ? [{ title: `A thread that runs ${story.code(other)}`, steps: use }] : []),
        ],
      });
    }
  },
});

function actOf({ story }: RuleContext, { handover: { to, field } }: ThisEscape): string {
  if (to === "thread") return "hands 'this' to another thread";
  return to === "listener" ? "registers 'this' with another object" : `publishes 'this' in ${story.member(field!)}`;
}

function harmOf({ story, program }: RuleContext, { site, late, reader, hook }: ThisEscape): string {
  if (late.length === 0 || (hook && !reader)) {
    const type = program.names.type(site.method.owner.name);
    return `before the constructor of any subclass of ${type} has run${hook ? `. That thread calls ${story.member(hook)}, whose override can find its fields unset` : ""}`;
  }
  const [first] = late;
  const names = [...new Set(late.map(({ field }) => field.name))];
  const shown = shortList(names);
  const seen = reader
    ? `. On another thread, ${story.code(reader)} can find ${first.field.name} ${first.isStore ? "unset" : "incomplete"}`
    : "";
  return `before ${story.where(first)} sets ${shown}${seen}`;
}
