import { expect, test } from "vitest";
import { compile } from "../java.js";
import { machine } from "./machine.js";

// javac's handler for a synchronized block covers itself, and so is the head of a loop.
const SOURCE = `public class Thrower {
  static final RuntimeException FAILURE = new RuntimeException();

  static void fail() {
    synchronized (FAILURE) {
      throw FAILURE;
    }
  }

  public static void main(String[] args) {
    int caught = 0;
    for (int turn = 0; turn < 2000; turn++) {
      try {
        fail();
      } catch (RuntimeException e) {
        if (e == FAILURE) caught++;
      }
    }
    System.out.print(caught);
  }
}`;

test("a handler that is compiled as a loop keeps its exception", () => {
  const { run } = machine([compile({ "Thrower.java": SOURCE })]);
  expect(run("Thrower")).toEqual({ outcome: { kind: "exit", status: 0 }, out: "2000", err: "" });
});
