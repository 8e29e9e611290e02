import { spawnSync } from "node:child_process";
import { jdkTool } from "../java.js";

/** The home of the JDK that the tests compile with. */
export function installedJdk() {
  const { stderr } = spawnSync(jdkTool("java"), ["-XshowSettings:properties", "-version"], { encoding: "utf8" });
  const home = /java\.home = (.*)/.exec(stderr ?? "")?.[1];
  if (home === undefined) throw new Error("The tests need a JDK in JAVA_HOME or on the PATH");
  return home.trim();
}
