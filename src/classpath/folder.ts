import { type Dirent, readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";

/**
 * Yields the files below `root` in a fixed order. Symbolic links are followed, and each real folder is entered once.
 * Hidden folders and `node_modules` are passed over: they hold tools and their caches, not the user's code.
 */
export function* filesBelow(root: string, onError: (path: string, error: unknown) => void): Generator<string> {
  const entered = new Set<string>();
  const folders = [root];
  // Real folders go first, so that a file that can be reached both ways gets its real name.
  const links: string[] = [];
  for (let folder = folders.pop(); folder !== undefined; folder = folders.pop() ?? links.shift()) {
    let children: Dirent[];
    try {
      const real = realpathSync.native(folder);
      if (entered.has(real)) continue;
      entered.add(real);
      children = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    } catch (error) {
      onError(folder, error);
      continue;
    }
    const below: string[] = [];
    for (const child of children) {
      const path = join(folder, child.name);
      if (child.isDirectory() || (child.isSymbolicLink() && isFolder(path))) {
        if (child.name.startsWith(".") || child.name === "node_modules") continue;
        (child.isDirectory() ? below : links).push(path);
      } else if (child.isFile() || child.isSymbolicLink()) yield path;
    }
    for (const path of below.reverse()) folders.push(path);
  }
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
