import type { Detector } from "../detector.js";
import { DEFAULT_DETECTORS, type DetectorName, type ProgramSettings } from "../settings.js";
import { atomicity } from "./atomicity.js";
import { blockLocal } from "./block-local.js";
import { happensBefore } from "./happens-before.js";
import { lockOrder } from "./lock-order.js";
import { lockset } from "./lockset.js";
import { views } from "./views.js";
import { weakMemory } from "./weak-memory.js";

const BY_NAME: Readonly<Record<DetectorName, Detector>> = {
  "happens-before": happensBefore,
  lockset,
  atomicity,
  views,
  "lock-order": lockOrder,
  "block-local": blockLocal,
};

export function detectorsFor({
  detectors = DEFAULT_DETECTORS,
  memory,
}: Pick<ProgramSettings, "detectors" | "memory">): Detector[] {
  // It comes first, so that the others see the value that a read gives.
  return [...(memory === "weak" ? [weakMemory] : []), ...detectors.map((name) => BY_NAME[name])];
}
