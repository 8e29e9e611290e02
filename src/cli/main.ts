#!/usr/bin/env node
import { tuneEngine } from "./engine.js";
import { loadPrecompiled } from "./precompiled.js";

const words = process.argv.slice(2);
const run = loadPrecompiled(words[0], import.meta.url) ?? (await import("./run.js")).run;
// Not before: V8 refuses compiled code, Node's own too, once a flag has changed.
tuneEngine(words[0]);

// Not process.exit, which would cut off what a pipe has yet to take.
process.exitCode = await run(words);
