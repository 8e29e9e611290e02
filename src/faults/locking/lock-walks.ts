import { dominatorsOf } from "../../ir/dominators.js";
import type { Block, Body } from "../../ir/instruction.js";
import { lasting, memo } from "../../program/memo.js";
import type { Program } from "../../program/program.js";
import { findFlags } from "./flags.js";
import { type LockUse, releases } from "./lock-events.js";
import { LockPaths } from "./lock-paths.js";
import { Throwing } from "./throwing.js";

const MAX_HANDLER_BLOCKS = 64;

/** Chooses what may throw and which tests are flags, and then follows a lock through a method. */
export class LockWalks {
  private readonly wary: Throwing;
  private readonly lenient: Throwing;

  constructor(private readonly program: Program) {
    this.wary = new Throwing(program, false);
    this.lenient = new Throwing(program, true);
  }

  of(use: LockUse, isStrict: boolean): LockPaths {
    return this.walkers(isStrict)(use);
  }

  private readonly walkers = memo((isStrict: boolean) => lasting((use: LockUse) => this.walk(use, isStrict)));

  private walk({ method, events }: LockUse, isStrict: boolean): LockPaths {
    const body = this.program.body(method)!;
    // An author who wrote a `finally` has thought about exceptions, and left out of the `try` what seemed safe.
    const isCareful = events.some((event) => releases(event) && isInHandler(body, event.call.block));
    const throwing = isCareful ? this.lenient : this.wary;
    const all = new LockPaths(body, events, { throwing, isStrict });
    const flags = findFlags(body, events, all);
    return flags.size === 0 ? all : new LockPaths(body, events, { throwing, isStrict, flags });
  }
}

function isInHandler(body: Body, start: Block): boolean {
  let block: Block | undefined = start;
  for (let left = MAX_HANDLER_BLOCKS; block !== undefined && left > 0; left--) {
    if (block.instructions.some(({ op }) => op === "caught")) return true;
    block = dominatorsOf(body).immediate(block);
  }
  return false;
}
