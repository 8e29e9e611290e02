#!/usr/bin/env node
import { setFlagsFromString } from "node:v8";
import { run } from "./run.js";

// Node 20 optimises so eagerly that compiling takes a third of a short run's CPU time. This makes it wait for hotter
// code. Other versions of V8 tier up differently, and complain of a flag that they do not know.
if (process.versions.v8.startsWith("11.3.")) setFlagsFromString("--interrupt-budget=1000000");

// Not process.exit, which would cut off what a pipe has yet to take.
process.exitCode = await run(process.argv.slice(2));
