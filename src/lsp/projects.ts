import type { Documents } from "./documents.js";
import type { Editor } from "./editor.js";
import { Project, type ProjectHost } from "./project.js";
import { isProject, isSource, isWithin, type Root, rootOf } from "./roots.js";
import type { Trust } from "./trust.js";

/** The projects of the workspace folders and of the open files. Each lives as long as one of those needs it. */
export class Projects implements ProjectHost {
  private folders: readonly string[] = [];
  private readonly byKey = new Map<string, Project>();
  private byFile = new Map<string, Project>();
  /** The workspace folder that keeps a project after its last file is closed. */
  private readonly anchors = new Map<Project, string>();

  constructor(
    readonly editor: Editor,
    readonly trust: Trust,
    private readonly documents: Documents,
    readonly onResults: () => void,
  ) {}

  get all(): Project[] {
    return [...this.byKey.values()];
  }

  /** Of an open source file. */
  of(path: string): Project | undefined {
    return this.byFile.get(path);
  }

  filesOf(project: Project): string[] {
    return [...this.byFile].flatMap(([file, owner]) => (owner === project ? file : []));
  }

  changeFolders(added: readonly string[], removed: readonly string[]): void {
    this.folders = [...this.folders.filter((folder) => !removed.includes(folder)), ...added];
    for (const [project, folder] of this.anchors) if (!this.folders.includes(folder)) this.anchors.delete(project);
    // A folder without a build file waits for a source to be opened: it may be a home folder.
    for (const folder of added.filter(isProject)) this.anchors.set(this.at({ folder }), folder);
    this.regroup();
  }

  /** To be called when a file has been opened or closed, or a build file has come or gone. */
  regroup(): void {
    this.byFile = new Map();
    for (const file of this.documents.openPaths.filter(isSource)) {
      const root = rootOf(file, this.folders);
      const project = this.at(root);
      const anchor = root.lone === undefined ? this.folders.find((each) => isWithin(root.folder, each)) : undefined;
      this.byFile.set(file, project);
      if (anchor !== undefined) this.anchors.set(project, anchor);
    }
    const needed = new Set([...this.byFile.values(), ...this.anchors.keys()]);
    for (const [key, project] of this.byKey) {
      if (needed.has(project)) continue;
      this.byKey.delete(key);
      void project.stop();
    }
    this.onResults();
  }

  async stop(): Promise<void> {
    await Promise.all(this.all.map((project) => project.stop()));
  }

  private at(root: Root): Project {
    const key = root.lone ?? root.folder;
    const project = this.byKey.get(key) ?? new Project(root, this);
    this.byKey.set(key, project);
    return project;
  }
}
