/** The libraries of a version catalog, as `group:artifact:version`, by the accessor that a script names them with. */
export function parseCatalog(
  name: string,
  toml: string,
): { libraries: Map<string, string[]>; versions: [string, string][] } {
  const entries: { table: string; key: string; value: string }[] = [];
  let table = "";
  const code = toml.replace(/"[^"\n]*"|'[^'\n]*'|#.*/g, (token) => (token.startsWith("#") ? "" : token));
  for (const [, header, key, value] of code.matchAll(/^\s*(?:\[(\w+)\]|"?([\w.-]+)"?\s*=\s*(\[[^\]]*\]|.*))/gm)) {
    if (header) table = header;
    else entries.push({ table, key: dotted(key), value: value.replaceAll("'", '"') });
  }
  const inTable = (wanted: string): typeof entries => entries.filter((entry) => entry.table === wanted);
  const field = (value: string, names: string): string | undefined =>
    new RegExp(String.raw`(?<![\w.])(?:${names})\s*=\s*"([^"]*)"`).exec(value)?.[1];
  const plain = (value: string): string | undefined => /^"([^"]*)"/.exec(value)?.[1];
  const rich = (value: string): string => field(value, "version|prefer") ?? field(value, "strictly|require") ?? "";

  const versions = new Map(inTable("versions").map(({ key, value }) => [key, plain(value) ?? rich(value)]));
  const libraries = new Map<string, string[]>();
  for (const { key, value } of inTable("libraries")) {
    const module = field(value, "module") ?? `${field(value, "group")}:${field(value, "name")}`;
    const version = versions.get(dotted(field(value, String.raw`version\.ref|ref`) ?? "")) ?? rich(value);
    libraries.set(`${name}.${key}`, [plain(value) ?? `${module}:${version}`]);
  }
  for (const { key, value } of inTable("bundles")) {
    const members = [...value.matchAll(/"([^"]*)"/g)].flatMap(
      ([, alias]) => libraries.get(`${name}.${dotted(alias)}`) ?? [],
    );
    libraries.set(`${name}.bundles.${key}`, members);
  }
  return { libraries, versions: Array.from(versions, ([key, version]) => [`${name}.versions.${key}`, version]) };
}

function dotted(alias: string): string {
  return alias.replace(/[-_]/g, ".");
}
