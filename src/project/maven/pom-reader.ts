import { dirname, join, resolve } from "node:path";
import { FormatError } from "../../classfile/format-error.js";
import { isFile, isFolder } from "../../classpath/folder.js";
import { causeOf } from "../../classpath/problem.js";
import { type Coordinates, LocalRepository } from "../libraries/local-repository.js";
import type { Tree } from "../tree.js";
import { Pom } from "./pom.js";
import type { MavenSettings } from "./settings.js";
import { checkXml, elements, parseXml, text, type Xml } from "./xml.js";

/** Reads each POM once, from the project or from the local repository. */
export class PomReader {
  readonly repository: LocalRepository;
  /** The project's POMs that have been read, by file. */
  readonly own = new Map<string, Pom>();
  private readonly downloaded = new Map<string, Pom | undefined>();
  private readonly open = new Set<string>();

  constructor(
    private readonly settings: MavenSettings,
    private readonly tree: Tree,
    repository = new LocalRepository(settings.localRepository),
  ) {
    this.repository = repository;
  }

  /** @throws FormatError, or an error of the file system. */
  fromProject(file: string): Pom {
    let pom = this.own.get(file);
    if (pom === undefined) {
      const content = this.tree.text(file);
      checkXml(content);
      this.own.set(file, (pom = this.build(file, content, true)));
    }
    return pom;
  }

  /** A POM that is missing or broken only means that its dependencies are not found. */
  fromRepository(coordinates: Coordinates): Pom | undefined {
    const file = this.repository.find(coordinates, "pom");
    if (file !== undefined && !this.downloaded.has(file)) {
      this.downloaded.set(file, undefined);
      this.downloaded.set(
        file,
        orNothing(() => this.build(file, this.tree.text(file), false)),
      );
    }
    return file === undefined ? undefined : this.downloaded.get(file);
  }

  private build(file: string, content: string, isOwn: boolean): Pom {
    const xml = elements(parseXml(content), "project").at(0);
    if (xml === undefined) throw new FormatError("it is no POM: it has no <project>");
    if (this.open.has(file)) throw new FormatError("it is its own parent");
    this.open.add(file);
    try {
      const [group = "", artifact = "", version = ""] = ["groupId", "artifactId", "version"].map((name) =>
        text(xml, `parent/${name}`),
      );
      const parent =
        (isOwn ? this.parentNearby(file, xml) : undefined) ?? this.named({ group, artifact, version }, isOwn);
      const settings = isOwn ? this.settings : { ...this.settings, profiles: [] };
      return new Pom(file, xml, parent, settings, (coordinates) => this.named(coordinates, isOwn));
    } finally {
      this.open.delete(file);
    }
  }

  private named(coordinates: Coordinates, mayBeOwn: boolean): Pom | undefined {
    const isIt = ({ group, artifact }: Pom): boolean =>
      group === coordinates.group && artifact === coordinates.artifact;
    return (mayBeOwn ? [...this.own.values()].find(isIt) : undefined) ?? this.fromRepository(coordinates);
  }

  private parentNearby(file: string, xml: Xml): Pom | undefined {
    const relativePath = text(xml, "parent/relativePath") ?? "..";
    if (elements(xml, "parent").length === 0 || relativePath === "") return undefined;
    const path = pomAt(resolve(dirname(file), relativePath.replaceAll("\\", "/")));
    const parent = isFile(path) ? orNothing(() => this.fromProject(path)) : undefined;
    return parent?.artifact === (text(xml, "parent/artifactId") ?? parent?.artifact) ? parent : undefined;
  }
}

/** A module or a parent may be named by its folder or by its file. */
export function pomAt(path: string): string {
  return isFolder(path) || !path.endsWith(".xml") ? join(path, "pom.xml") : path;
}

function orNothing(read: () => Pom): Pom | undefined {
  try {
    return read();
  } catch (error) {
    causeOf(error);
    return undefined;
  }
}
