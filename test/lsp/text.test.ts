import { expect, test } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { Markup } from "../../src/lsp/features/markup.js";
import { suppress } from "../../src/lsp/features/suppression-actions.js";

function suppressed(text: string) {
  const document = TextDocument.create("", "java", 0, text);
  const edit = suppress(text, document.positionAt(text.indexOf("n++")).line, "data-race");
  return edit && TextDocument.applyEdits(document, [edit]);
}

test("a suppression takes the line's indentation, and leaves another rule's as it is", () => {
  expect(suppressed('s = "/*";\r\n\tn++;')).toMatch(
    /^s = "\/\*";\r\n\t\/\/ interlint-disable-next-line data-race -- .+\r\n\tn\+\+;$/,
  );
  expect(suppressed("// interlint-disable-next-line stale-value -- why\nn++;")).toMatch(
    /stale-value -- why\n.* data-race -- .*\nn/,
  );
});

test.each([
  "// interlint-disable-next-line data-race -- why\nn++;",
  "/* a\n*/ n++;",
  's = """\n  a \\"""\n  """ + n++;',
])("no suppression is offered in %j", (text) => expect(suppressed(text)).toBeUndefined());

test("names stay text in Markdown", () => {
  const markup = new Markup(["markdown"]);
  expect(markup.text("![a](b) <img> *c* MAX_SIZE _d_\n# e")).toBe("!\\[a\\](b) \\<img> \\*c\\* MAX_SIZE \\_d\\_ # e");
  expect(markup.code("a` [b](c) ``")).toBe("``` a` [b](c) `` ```");
  expect(new Markup(["plaintext", "markdown"]).text("<a>")).toBe("<a>");
});
