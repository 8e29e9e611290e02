import { type Diagnostic, DiagnosticSeverity, type PublishDiagnosticsParams, Range } from "vscode-languageserver";
import { briefVerdict, STATUS_LABELS } from "../../index.js";
import type { Documents } from "../documents.js";
import type { Results, ShownFinding } from "../results.js";

const SOURCE = "interlint";
const FILE_START = Range.create(0, 0, 0, 0);

/** Absent if the code that it is about has been deleted. */
export function diagnosticOf(shown: ShownFinding, documents: Documents): Diagnostic | undefined {
  const { finding, place, related, isStale, confirmed } = shown;
  const status = confirmed ? `(${STATUS_LABELS[confirmed.verdict.status]}) ` : "";
  const verdict = confirmed ? briefVerdict(confirmed.verdict).map((message) => ({ place, message })) : [];
  // Editors may sort these by their places, so each step has its number.
  const steps = (confirmed?.steps ?? []).map((step, index) => ({
    place: step.place ?? place,
    message: `${index + 1}. ${step.message}`,
  }));
  const range = documents.rangeOf(place);
  return (
    range && {
      range,
      severity: finding.level === "error" ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
      source: SOURCE,
      code: finding.rule,
      message: `${isStale ? "(stale) " : ""}${status}${finding.message}`,
      relatedInformation: [...related, ...verdict, ...steps].flatMap(({ place, message }) => {
        const range = documents.rangeOf(place);
        return range ? { location: { uri: documents.uriOf(place.source.path), range }, message } : [];
      }),
    }
  );
}

/** Projects overlap where one workspace folder lies in another. */
export function findingsOf(all: readonly Results[]): ShownFinding[] {
  const keyOf = ({ place, finding }: ShownFinding): string => `${place.source.path}\0${finding.fingerprint}`;
  return [...new Map(all.flatMap(({ findings }) => findings).map((each) => [keyOf(each), each])).values()];
}

/** Tells the editor of each file whose diagnostics have changed. */
export class Publisher {
  private sent = new Map<string, string>();

  constructor(
    private readonly documents: Documents,
    private readonly send: (params: PublishDiagnosticsParams) => void,
  ) {}

  /** `open` has the results of the project of each open source. */
  publish(all: readonly Results[], open: ReadonlyMap<string, Results>): void {
    const byPath = new Map<string, Diagnostic[]>();
    const add = (path: string, diagnostic: Diagnostic | undefined): void => {
      if (diagnostic) byPath.set(path, [...(byPath.get(path) ?? []), diagnostic]);
    };
    for (const shown of findingsOf(all)) add(shown.place.source.path, diagnosticOf(shown, this.documents));
    for (const [path, results] of open) add(path, this.staleNotice(path, results));
    for (const { severity, place, message } of all.flatMap(({ problems }) => problems)) {
      const range = severity === "warning" && place && this.documents.rangeOf(place);
      if (range) add(place.source.path, { range, severity: DiagnosticSeverity.Warning, source: SOURCE, message });
    }
    for (const { place, message } of all.flatMap(({ failure }) => failure ?? [])) {
      if (place === undefined) continue;
      const range = this.documents.rangeOf(place) ?? FILE_START;
      add(place.source.path, { range, severity: DiagnosticSeverity.Error, source: SOURCE, code: "config", message });
    }
    const byUri = new Map([...byPath].map(([path, diagnostics]) => [this.documents.uriOf(path), diagnostics]));
    // These go first: a file whose URI has changed its spelling is one file to the editor.
    for (const uri of this.sent.keys()) if (!byUri.has(uri)) this.send({ uri, diagnostics: [] });
    const sent = new Map<string, string>();
    for (const [path, diagnostics] of byPath) {
      const uri = this.documents.uriOf(path);
      sent.set(uri, JSON.stringify(diagnostics));
      if (sent.get(uri) !== this.sent.get(uri))
        this.send({ uri, version: this.documents.at(path)?.version, diagnostics });
    }
    this.sent = sent;
  }

  /** Makes the next `publish` speak of the file, whose diagnostics the editor may have dropped or moved by itself. */
  repeat(uri: string): void {
    if (this.sent.has(uri)) this.sent.set(uri, "");
  }

  private staleNotice(path: string, results: Results): Diagnostic | undefined {
    if (!results.isStale(path)) return undefined;
    const errors = results.failure ? [] : results.problems.filter(({ severity }) => severity === "error");
    const own = errors.find(({ place }) => place?.source.path === path);
    const other = errors.find(({ place }) => place !== undefined) ?? errors.at(0);
    const cause =
      results.failure?.message ??
      own?.message ??
      (other ? `${other.file}: ${other.message}` : "it has not been compiled");
    return {
      range: (own?.place && this.documents.rangeOf(own.place)) ?? FILE_START,
      severity: DiagnosticSeverity.Information,
      source: SOURCE,
      code: "stale",
      message: `This file could not be checked, so its findings and hints are stale: ${cause}`,
    };
  }
}
