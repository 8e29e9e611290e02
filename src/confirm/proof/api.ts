import type { Replay } from "../../explore/exploration.js";
import type { ReplayOptions } from "../../explore/replay.js";

/**
 * Runs a witness's schedule again. That of a generated driver is judged against the serial orders of its calls.
 * @throws UsageError if the witness cannot be read, and VmError if its program cannot be started.
 */
export async function replay(options: ReplayOptions): Promise<Replay> {
  const [{ replay: boot }, { replayWitness }] = await Promise.all([
    import("../../explore/replay.js"),
    import("./replay.js"),
  ]);
  return boot(options, replayWitness);
}
