import { findJdks } from "../../bench/jdks.js";
import { compareWithJava } from "./differential.js";
import { defaultHome } from "./machine.js";

compareWithJava(findJdks([defaultHome])[0]);
