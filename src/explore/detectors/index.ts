import type { Detector } from "../detector.js";
import { DEFAULT_DETECTORS, type DetectorName, type ProgramSettings } from "../settings.js";
import { happensBefore } from "./happens-before.js";

const BY_NAME: Readonly<Partial<Record<DetectorName, Detector>>> = {
  "happens-before": happensBefore,
};

export function detectorsFor({
  detectors = DEFAULT_DETECTORS,
}: Pick<ProgramSettings, "detectors" | "memory">): Detector[] {
  return detectors.flatMap((name) => BY_NAME[name] ?? []);
}
