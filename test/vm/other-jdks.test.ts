import { it } from "vitest";
import { compareWithJava } from "./differential.js";
import { otherJdks } from "./machine.js";

otherJdks().forEach(compareWithJava);
if (otherJdks().length === 0) it.todo("no other version of the JDK is installed");
