// Stands in for the worker of `confirm`. MOCK_FATES says by a finding's subject how its attempt goes wrong.
import { appendFileSync } from "node:fs";
import process from "node:process";

const fates = JSON.parse(process.env.MOCK_FATES ?? "{}");

process.on("SIGINT", () => undefined);
process.on("disconnect", () => process.exit());
process.on("message", ({ finding: { subject } }) =>
  process.send({ kind: "started" }, () => {
    if (process.env.MOCK_LOG) appendFileSync(process.env.MOCK_LOG, `${subject} ${process.pid}\n`);
    const fate = fates[subject] ?? fates["*"];
    const verdict = { status: "not-reproduced", reason: "mocked", steps: 10, drivers: 1, schedules: 1 };
    if (fate === "dies") process.kill(process.pid, "SIGKILL");
    else if (fate === "throws") process.send({ kind: "threw", message: "x is not a function" });
    else if (fate !== "hangs") process.send({ kind: "done", verdict, milliseconds: 1 });
  }),
);
