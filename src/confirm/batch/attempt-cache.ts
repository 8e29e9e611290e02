import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import type { Finding } from "../../lint/finding.js";
import { digest, keyOf, stampOf, type Store } from "../../project/store.js";
import { ownCodeDigest } from "../../workspace/own-code.js";
import { ResultStore } from "../../workspace/result-store.js";
import type { AttemptOptions } from "../attempt.js";
import { digestOfPath, type RunPath } from "./class-path.js";
import type { Verdict } from "./results.js";

/** A run that is killed loses at most this much of its work. */
const SAVE_MILLISECONDS = 10_000;

/** All that an attempt depends on, but for its finding. */
export interface Circumstances {
  readonly jdk: string;
  readonly path: RunPath;
  readonly options: AttemptOptions;
  /** Whether the VM may start from the cache, which changes no result. */
  readonly isCached: boolean;
}

/** The attempts that were made in the same circumstances. They share one entry, as the store keeps only a few. */
export class AttemptCache {
  private readonly known: Map<string, Verdict>;
  private savedAt = Date.now();
  private hasNews = false;

  private constructor(
    private readonly results: ResultStore,
    private readonly key: string,
  ) {
    this.known = new Map(this.stored());
  }

  /** `proofs` may lie in a folder of the class path, and is no reason to try again. */
  static open(folder: string, store: Store, given: Circumstances, proofs?: string): AttemptCache | undefined {
    const code = ownCodeDigest();
    if (code === undefined) return undefined;
    const { jdk, path, options } = given;
    const isProof = (file: string): boolean => proofs !== undefined && file.startsWith(join(resolve(proofs), sep));
    const holdsPath = path.entries.some((entry) => isProof(join(entry, sep)));
    const files = digestOfPath(path, (file) => !holdsPath && isProof(file));
    const parts = JSON.stringify(["confirm", code, jdk, digestOfJdk(jdk, store), files, options]);
    return new AttemptCache(new ResultStore(folder), createHash("sha256").update(parts).digest("hex"));
  }

  get(finding: Finding): Verdict | undefined {
    return this.known.get(keyOf(finding));
  }

  /** A crash may be a passing one, and so is not kept. */
  set(finding: Finding, verdict: Verdict): void {
    if (verdict.status === "not-run" && verdict.obstacle === "crash") return;
    this.known.set(keyOf(finding), verdict);
    this.hasNews = true;
    if (Date.now() - this.savedAt > SAVE_MILLISECONDS) this.save();
  }

  /** What other runs have added meanwhile stays. */
  save(): void {
    if (this.hasNews) this.results.write(this.key, JSON.stringify([...new Map([...this.stored(), ...this.known])]));
    [this.hasNews, this.savedAt] = [false, Date.now()];
  }

  private stored(): [string, Verdict][] {
    return JSON.parse(this.results.read(this.key) ?? "[]") as [string, Verdict][];
  }
}

/** The image is large, so it is read again only once the file has changed. */
function digestOfJdk(home: string, store: Store): string {
  const image = join(home, "lib", "modules");
  const key = keyOf("image", image, stampOf(image));
  const known = store.read<string>(key);
  if (known !== undefined) return known;
  const computed = digest(readFileSync(image));
  store.write(key, computed);
  return computed;
}
