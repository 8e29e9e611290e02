import { fileURLToPath } from "node:url";
import { compile } from "../java.js";
import { readClass } from "./compiled.js";

export function compileSample(flags = ["-g"]) {
  const source = fileURLToPath(new URL("Sample.java", import.meta.url));
  return readClass(compile([source], [...flags, "--release", "17"]), "Sample");
}
