import { createHash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BenchError } from "../bench-error.js";
import { CACHE, cached, withStaging } from "../cache.js";
import { runJdkTool } from "../jdk-tool.js";
import { findJdks, type Jdk } from "../jdks.js";
import type { Measure } from "../measure.js";
import { type Shape, SHAPES } from "../subjects/scale-programs.js";
import { runInterlint } from "./speed.js";
import { printTable } from "../table.js";

const FACTOR = 10;

export const scale: Measure = {
  name: "scale",
  summary: "How the time and memory of a check grow when a generated program is ten times as large",
  subjects: SHAPES.map(({ name }) => name),

  async run(chosen, options) {
    const jdk = findJdks(options.jdks).at(0);
    if (jdk === undefined) throw new BenchError("compiling needs a JDK, and none was found; name one with --jdk");
    const rows: (string | number)[][] = [];
    for (const shape of SHAPES.filter(({ name }) => chosen.has(name))) {
      console.error(`Timing ${shape.name}`);
      const small = await runInterlint(shape.name, compile(shape, shape.size / FACTOR, jdk));
      const large = await runInterlint(shape.name, compile(shape, shape.size, jdk));
      if (small.findings === 0 || large.findings === 0) throw new BenchError(`the race in ${shape.name} was not found`);
      const growth = [large.seconds / small.seconds, large.mebibytes / small.mebibytes];
      const sizes = `${shape.size / FACTOR} to ${shape.size} ${shape.unit}`;
      rows.push([shape.name, sizes, ...growth.map((ratio) => `${ratio.toFixed(1)}×`)]);
    }
    printTable(["Program", "Grows from", "Time", "Memory"], rows);
  },
};

/** Returns the folder of the classes. */
function compile(shape: Shape, size: number, jdk: Jdk): string {
  const sources = [...shape.sources(size)];
  const digest = createHash("sha256").update(JSON.stringify(sources)).digest("hex").slice(0, 8);
  return cached(join(CACHE, "scale", `${shape.name}-${size}-${digest}`), (draft) =>
    withStaging((folder) => {
      const files = sources.map(([name, text]) => {
        const file = join(folder, `${name}.java`);
        writeFileSync(file, text);
        return JSON.stringify(file);
      });
      writeFileSync(join(folder, "files"), files.join("\n"));
      mkdirSync(draft);
      runJdkTool(jdk, "javac", ["-g", "-d", draft, `@${join(folder, "files")}`]);
    }),
  );
}
