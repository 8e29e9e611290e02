import { realpathSync } from "node:fs";
import { join } from "node:path";
import { scratch, writeFiles } from "../java.js";

export const SAFE = `package shop;

public class Till {
    private int total;
    private int sales;

    public synchronized void sell(int price) {
        total += price;
        count();
    }

    public synchronized int total() {
        return total;
    }

    public synchronized void refund(int price) {
        /* Rückgabe 😀 */ total -= price;
    }

    private void count() {
        sales++;
    }
}
`;
export const RACY = SAFE.replace("synchronized void refund", "void refund");

const pom = (name: string, rest = "") =>
  `<project><modelVersion>4.0.0</modelVersion><groupId>shop</groupId><artifactId>${name}</artifactId><version>1</version>${rest}</project>`;

/** A Maven project with one module, never built, in a folder whose name has to be escaped in a URI. */
export function mavenProject(source: string, files: Record<string, string> = {}) {
  const root = join(realpathSync(scratch()), "my shop #1");
  const [till] = writeFiles(root, {
    "core/src/main/java/shop/Till.java": source,
    "core/pom.xml": pom(
      "core",
      "<properties><project.build.sourceEncoding>UTF-8</project.build.sourceEncoding></properties>",
    ),
    "pom.xml": pom("all", "<packaging>pom</packaging><modules><module>core</module></modules>"),
    ...files,
  });
  return { root, till };
}
