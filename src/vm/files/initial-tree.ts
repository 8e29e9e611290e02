import type { HostFiles } from "./host-files.js";
import { type Device, type Inode, timelessInode, USER_ID, WORKING_FOLDER } from "./inode.js";

const DEVICES: Readonly<Record<string, Device>> = {
  null: "null",
  zero: "zero",
  random: "random",
  urandom: "random",
  stdin: "in",
  stdout: "out",
  stderr: "err",
};

/** The root as a program first finds it. The folders above the JDK and the class path hold nothing else. */
export function initialTree(host: HostFiles, jdkHome: string, classPath: readonly string[]): Inode {
  const root = timelessInode("folder", "/", 0o555);
  const add = (folder: Inode, name: string, inode: Inode): Inode => {
    folder.entries.set(name, Object.assign(inode, { parent: folder }));
    return inode;
  };
  const folderAt = (names: readonly string[]): Inode =>
    names.reduce((folder, name, index) => {
      const known = folder.entries.get(name) ?? host.child(folder, name);
      if (known?.kind === "folder") return known;
      return add(folder, name, timelessInode("folder", names.slice(0, index + 1).join("/"), 0o555));
    }, root);

  for (const path of [jdkHome, ...classPath].sort((a, b) => a.length - b.length)) {
    const inode = host.root(path, path === jdkHome);
    const names = namesIn(path);
    if (inode?.kind === "folder") folderAt(names).host = inode.host;
    else if (inode !== undefined) add(folderAt(names.slice(0, -1)), names[names.length - 1], inode);
  }
  for (const path of ["/tmp", WORKING_FOLDER]) Object.assign(folderAt(namesIn(path)), { owner: USER_ID, mode: 0o755 });
  for (const [name, kind] of Object.entries(DEVICES)) add(folderAt(["dev"]), name, timelessInode(kind, name, 0o666));
  return root;
}

export function namesIn(path: string): string[] {
  return path.split("/").filter((name) => name !== "");
}
