import type { Detector } from "../detector.js";
import { DEFAULT_DETECTORS, type DetectorName, type ProgramSettings } from "../settings.js";

const BY_NAME: Readonly<Partial<Record<DetectorName, Detector>>> = {};

export function detectorsFor({
  detectors = DEFAULT_DETECTORS,
}: Pick<ProgramSettings, "detectors" | "memory">): Detector[] {
  return detectors.flatMap((name) => BY_NAME[name] ?? []);
}
