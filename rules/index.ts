import type { Rule } from "../src/lint/rule-api.js";
import dataRace from "./data-race.js";
import guardedBy from "./guarded-by.js";
import unguardedAccess from "./unguarded-access.js";

/** In the order of the rule reference. */
export const RULES: readonly Rule[] = [guardedBy, unguardedAccess, dataRace];
