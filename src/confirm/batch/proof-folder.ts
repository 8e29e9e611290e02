import { existsSync, lstatSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { causeOf, type Problems } from "../../classpath/problem.js";
import { formatWitness, holdsOtherThanWitness } from "../../explore/witness/file.js";
import type { Witness } from "../../explore/witness/witness.js";
import { makeFolder, replaceFile } from "../../files/writing.js";
import type { Finding } from "../../lint/finding.js";
import { digest } from "../../project/store.js";
import type { JavaTest } from "../confirmation.js";
import type { RunPath } from "./class-path.js";
import { OWN_FOLDER } from "./options.js";
import type { SavedProof } from "./results.js";

/** Hidden, so that a later check of the folder around it does not take its jars for inputs. */
const COPIES = ".classpath";
const LONGEST_NAME = 40;

/** Keeps each proof in a folder of its own. It replaces only what it wrote itself, and nobody has edited. */
export class ProofFolder {
  constructor(
    private readonly folder: string,
    private readonly path: RunPath,
    private readonly sourcepath: readonly string[],
    private readonly problems: Problems,
  ) {}

  save({ location, fingerprint }: Finding, proof: SavedProof): SavedProof {
    const name = `${safeName(location.class.slice(location.class.lastIndexOf(".") + 1))}-${safeName(fingerprint).slice(0, 8)}`;
    const home = join(this.folder, name);
    const witness = this.lasting(proof.witness);
    const files = {
      witness: this.saveWitness(witness, join(home, "witness.json")),
      test: proof.test && this.saveTest(proof.test, home),
    };
    return { ...proof, witness, files };
  }

  /** Gives the witness copies of the jars that were made for this run. */
  private lasting(witness: Witness): Witness {
    const classpath = witness.classpath.map((entry) => {
      if (!this.path.made.includes(entry)) return entry;
      const copy = join(this.folder, COPIES, basename(entry));
      if (!existsSync(copy)) this.write(copy, readFileSync(entry), () => false);
      return resolve(copy);
    });
    return { ...witness, classpath, sourcepath: this.sourcepath.map((path) => resolve(path)) };
  }

  private saveWitness(witness: Witness, file: string): string | undefined {
    return this.write(file, formatWitness(witness, file), () => !holdsOtherThanWitness(file));
  }

  private saveTest({ className, source }: JavaTest, home: string): string | undefined {
    const file = join(home, `${/^\w{1,200}$/.test(className) ? className : safeName(className)}.java`);
    return this.write(file, signed(source), () => {
      const text = readFileSync(file, "utf8").replaceAll("\r\n", "\n");
      return signed(text.slice(text.indexOf("\n") + 1)) === text;
    });
  }

  /** Gives the file's name, if it was written. */
  private write(file: string, content: string | Buffer, isOurs: () => boolean): string | undefined {
    try {
      const existing = lstatSync(file, { throwIfNoEntry: false });
      if (existing && !(existing.isFile() && isOurs())) {
        this.problems.warning(file, "it was left as it is, since it is not as Interlint wrote it");
        return undefined;
      }
      makeFolder(dirname(file), hideFromGit);
      replaceFile(file, content);
      return file.replaceAll(sep, "/");
    } catch (error) {
      this.problems.warning(this.folder, `a proof could not be written: ${causeOf(error)}`);
      return undefined;
    }
  }
}

function hideFromGit(folder: string): void {
  if (basename(folder) === OWN_FOLDER) writeFileSync(join(folder, ".gitignore"), "*\n");
}

/** With the digest that follows it, this is a name on every file system and needs no quotes in a shell. */
function safeName(name: string): string {
  return name.replace(/\W+/g, "_").slice(0, LONGEST_NAME);
}

function signed(source: string): string {
  return `// Once it is edited, this file is never overwritten (checksum ${digest(source).slice(0, 8)}).\n${source}`;
}
