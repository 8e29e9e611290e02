import type { Detector } from "../detector.js";
import { DEFAULT_DETECTORS, type DetectorName, type ProgramSettings } from "../settings.js";
import { happensBefore } from "./happens-before.js";
import { weakMemory } from "./weak-memory.js";

const BY_NAME: Readonly<Partial<Record<DetectorName, Detector>>> = {
  "happens-before": happensBefore,
};

export function detectorsFor({
  detectors = DEFAULT_DETECTORS,
  memory,
}: Pick<ProgramSettings, "detectors" | "memory">): Detector[] {
  // It comes first, so that the others see the value that a read gives.
  return [...(memory === "weak" ? [weakMemory] : []), ...detectors.flatMap((name) => BY_NAME[name] ?? [])];
}
