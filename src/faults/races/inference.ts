import type { Discipline } from "../../inference/discipline.js";
import type { Intent } from "./intent.js";
import type { Races } from "./races.js";
import type { Sharing } from "./sharing.js";

/** What later layers take from this one. */
export interface Inference {
  readonly discipline: Discipline;
  readonly intent: Intent;
  readonly races: Races;
  readonly sharing: Sharing;
}
