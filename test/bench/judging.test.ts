import { describe, expect, it } from "vitest";
import { JAVA_BASES, LIBRARIES, nameOf, TUNING_LIBRARIES, UNSEEN_LIBRARIES } from "../../bench/corpus.js";
import { asPlaces, overlapOf } from "../../bench/judging/comparison.js";
import { type Judged, type Label, LabelTable } from "../../bench/judging/label-table.js";
import { sampleOf } from "../../bench/judging/sample.js";
import { shareOf } from "../../bench/judging/tally.js";
import { draftRow } from "../../bench/judging/unlabelled.js";
import { isReportOn, placesIn } from "../../bench/peers/spotbugs.js";

function claim(subject: string, label?: Label, library = "a"): Judged {
  return { library, kind: "rule", subject, label, detail: "A.java:1:\ta\nmessage" };
}

function tableOf(...rows: string[]): LabelTable {
  return new LabelTable("t.tsv", ["header", ...rows.map((row) => row.replaceAll(" ", "\t"))].join("\n"));
}

const labelsOf = (judged: readonly Judged[]): (Label | undefined)[] => judged.map(({ label }) => label);

describe("a table of labels", () => {
  it("gives its rows to findings with one key in turn", () => {
    const table = tableOf("a rule x bug why", "a rule x false why", "a other y bug why");
    expect(labelsOf(table.judge(["x", "y", "x", "x"].map((subject) => claim(subject))))).toEqual([
      "bug",
      undefined,
      "false",
      "false",
    ]);
  });

  it("falls back on another library only where there is no row", () => {
    const table = tableOf("a rule x benign why", "b rule x bug why", "b rule y false why");
    expect(labelsOf(table.judge([claim("x"), claim("y")], "b"))).toEqual(["benign", "false"]);
  });

  it("rejects an unknown label, and takes a draft row only once it is completed", () => {
    expect(() => tableOf("a rule x true why")).toThrow('t.tsv:2: "true" is not one of');
    const draft = `header\n${draftRow(claim("x"))}`;
    expect(() => new LabelTable("t.tsv", draft)).toThrow("t.tsv:2: a row needs five cells");
    expect(labelsOf(new LabelTable("t.tsv", draft.replace("\t\t", "\tbug\t")).judge([claim("x")]))).toEqual(["bug"]);
  });

  const corpus = [...LIBRARIES.map(nameOf), ...JAVA_BASES.map(({ name }) => name)];
  it.each([
    ["findings.tsv", corpus],
    ["spotbugs.tsv", corpus],
    ["tuning.tsv", TUNING_LIBRARIES.map(nameOf)],
    ["unseen.tsv", UNSEEN_LIBRARIES.map(nameOf)],
  ])("%s is well formed, and names only the inputs of its measure", (file, names) => {
    expect([...LabelTable.read(file).libraries].filter((library) => !names.includes(library))).toEqual([]);
  });
});

describe("the sample", () => {
  const findingsOn = (library: string, length: number): Judged[] =>
    Array.from({ length }, (_, index) => claim(`f${index}`, undefined, library));

  it("takes at most 25 from a library", () => {
    expect(sampleOf([...findingsOn("a", 200), ...findingsOn("b", 3)], "1")).toHaveLength(28);
  });

  it("has 150 findings, which depend on the seed and not on their order", () => {
    const findings = ["a", "b", "c", "d", "e", "f", "g"].flatMap((library) => findingsOn(library, 30));
    const sample = sampleOf(findings, "1");
    expect(sample).toHaveLength(150);
    expect(sampleOf(findings.toReversed(), "1")).toEqual(sample);
    expect(new Set(sampleOf(findings, "2"))).not.toEqual(new Set(sample));
  });
});

describe("the comparison with SpotBugs", () => {
  const xml = `<BugCollection version="4.10.5"><Project><Jar>/cache/a-1.jar</Jar></Project>
    <BugInstance type="VO"><Class classname="p.Sub"><SourceLine sourcefile="Sub.java" start="1"/></Class>
      <Method classname="p.Sub" name="add"/><SourceLine sourcefile="Sub.java" start="7"/>
      <Field classname="p.Base" name="count"><SourceLine sourcefile="Base.java"/></Field></BugInstance>
    <BugInstance type="IS"><Class classname="p.Base"/><Field classname="p.Base" name="count"/>
      <SourceLine sourcefile="Base.java" start="9"/></BugInstance>
    <BugInstance type="SC"><Class classname="p.Sub"/><Method classname="p.Sub" name="&lt;init&gt;"/>
      <Method classname="java.lang.Thread" name="start"/></BugInstance>
    <BugInstance type="WS"><Class classname="p.Sub"/></BugInstance>
  </BugCollection>`;

  it("counts a field or method once", () => {
    expect(placesIn(xml)).toEqual([
      { subject: "p.Base.count", patterns: ["IS", "VO"], lines: ["Sub.java:7", "Base.java:9"] },
      { subject: "p.Sub.<init>", patterns: ["SC"], lines: [] },
      { subject: "p.Sub", patterns: ["WS"], lines: [] },
    ]);
    expect(labelsOf(asPlaces([claim("x", "false"), claim("x", "bug"), claim("y")]))).toEqual(["bug", undefined]);
  });

  it("reuses only a whole report, by the same version, on the same jar", () => {
    expect(isReportOn(xml, "/moved/a-1.jar")).toBe(true);
    expect(isReportOn(xml, "/cache/a-2.jar")).toBe(false);
    expect(isReportOn(xml.slice(0, -20), "/cache/a-1.jar")).toBe(false);
    expect(isReportOn(xml.replace("4.10.5", "4.9.0"), "/cache/a-1.jar")).toBe(false);
  });

  it("credits a tool with a bug only where its own claim is one", () => {
    const [x, y, z] = ["x", "y", "z"].map((subject) => claim(subject, "bug"));
    expect(overlapOf([x, y], [x, claim("y", "false"), z])).toEqual({ both: [x], oursAlone: [y], theirsAlone: [z] });
  });

  it("leaves the unread and the unlabelled out of a percentage", () => {
    expect(shareOf([claim("w", "bug"), claim("x", "false"), claim("y", "unread"), claim("z")], "bug")).toBe("50.0%");
  });
});
