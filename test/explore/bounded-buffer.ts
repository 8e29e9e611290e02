// The experiment of Havelund and Pressburger, "Model checking Java programs using Java PathFinder", section 4.1:
// a bounded buffer that can be halted, and 21 faults seeded into it, numbered as in their table 1.

/** How the paper saw a fault show. A wrong item may also be a null, and then shows as a NullPointerException. */
export type Symptom = "deadlock" | "wrong count" | "wrong item";

export interface BufferProgram {
  readonly name: string;
  /** Holds `main`; all other classes of the program are nested in it. */
  readonly className: string;
  readonly source: string;
  /** Absent from the correct programs. A search may meet another failure before any of the `symptoms`. */
  readonly fault?: { readonly number: number; readonly symptoms: readonly Symptom[] };
}

/** The pieces of the correct program that a fault may replace. */
const CORRECT = {
  consumers: 1,
  firstTail: "0",
  firstSize: "0",
  putWaits: "size == CAPACITY",
  store: "slots[tail] = item; tail = (tail + 1) % CAPACITY;",
  grow: "if (size == 0) notifyAll(); size++;",
  takeWaits: "size == 0 && !isHalted",
  takeRefuses: "size == 0",
  advance: "head = (head + 1) % CAPACITY;",
  shrink: "if (size == CAPACITY) notifyAll(); size--;",
  halt: "isHalted = true; notifyAll();",
};

type Pieces = typeof CORRECT;

const FAULTS: readonly (readonly [name: string, symptoms: readonly Symptom[], change: Partial<Pieces>])[] = [
  ["the tail starts at 1", ["wrong item"], { firstTail: "1" }],
  ["the size starts at 1", ["wrong count", "wrong item"], { firstSize: "1" }],
  ["put waits unless the buffer is full", ["deadlock"], { putWaits: "size != CAPACITY" }],
  ["put waits one item early", ["deadlock"], { putWaits: "size == 2" }],
  ["put advances before it stores", ["wrong item"], { store: "tail = (tail + 1) % CAPACITY; slots[tail] = item;" }],
  ["put never advances", ["wrong item"], { store: "slots[tail] = item; tail = tail % CAPACITY;" }],
  [
    "both ends wrap one slot early",
    ["wrong item"],
    { store: "slots[tail] = item; tail = (tail + 1) % 2;", advance: "head = (head + 1) % 2;" },
  ],
  ["put notifies when full", ["deadlock"], { grow: "if (size == CAPACITY) notifyAll(); size++;" }],
  ["put never notifies", ["deadlock"], { grow: "size++;" }],
  ["put counts before it tests for empty", ["deadlock"], { grow: "size++; if (size == 0) notifyAll();" }],
  [
    "put and take wake one waiter",
    ["deadlock"],
    { consumers: 2, grow: "if (size == 0) notify(); size++;", shrink: "if (size == CAPACITY) notify(); size--;" },
  ],
  ["take waits though halted", ["deadlock"], { takeWaits: "size == 0" }],
  ["take refuses unless empty", ["wrong count", "deadlock"], { takeRefuses: "size != 0" }],
  ["take refuses once halted", ["wrong count"], { takeRefuses: "isHalted" }],
  ["take notifies when empty", ["deadlock"], { shrink: "if (size == 0) notifyAll(); size--;" }],
  ["take never notifies", ["deadlock"], { shrink: "size--;" }],
  ["take counts before it tests for full", ["deadlock"], { shrink: "size--; if (size == CAPACITY) notifyAll();" }],
  ["take counts upwards", ["wrong count", "wrong item"], { shrink: "if (size == CAPACITY) notifyAll(); size++;" }],
  ["halt sets no flag", ["deadlock"], { halt: "notifyAll();" }],
  ["halt wakes one waiter", ["deadlock"], { consumers: 2, halt: "isHalted = true; notify();" }],
  ["halt never notifies", ["deadlock"], { halt: "isHalted = true;" }],
];

export const correctBuffer: BufferProgram = program("correct", "BufferCorrect", {});

export const faultyBuffers: readonly BufferProgram[] = FAULTS.map(([name, symptoms, change], index) => {
  const number = index + 1;
  return { ...program(`${number}: ${name}`, `BufferFault${number}`, change), fault: { number, symptoms } };
});

function program(name: string, className: string, change: Partial<Pieces>): BufferProgram {
  return { name, className, source: sourceOf(className, { ...CORRECT, ...change }) };
}

function sourceOf(className: string, pieces: Pieces): string {
  return `public class ${className} {
    static final int CAPACITY = 3;
    static final int ITEMS = 6;
    static final int MOST_TAKEN = 10;
    static final int CONSUMERS = ${pieces.consumers};

    static final class Halted extends Exception {}

    static final class Item {
        int number;

        Item(int number) {
            this.number = number;
        }
    }

    static final class Buffer {
        private final Item[] slots = new Item[CAPACITY];
        private int head;
        private int tail = ${pieces.firstTail};
        private int size = ${pieces.firstSize};
        private boolean isHalted;

        synchronized void put(Item item) throws InterruptedException {
            while (${pieces.putWaits}) wait();
            ${pieces.store}
            ${pieces.grow}
        }

        synchronized Item take() throws InterruptedException, Halted {
            while (${pieces.takeWaits}) wait();
            if (${pieces.takeRefuses}) throw new Halted();
            Item item = slots[head];
            slots[head] = null;
            ${pieces.advance}
            ${pieces.shrink}
            return item;
        }

        synchronized void halt() {
            ${pieces.halt}
        }
    }

    static final class Producer extends Thread {
        private final Buffer buffer;

        Producer(Buffer buffer) {
            super("producer");
            this.buffer = buffer;
        }

        @Override
        public void run() {
            try {
                for (int number = 0; number < ITEMS; number++) {
                    buffer.put(new Item(number));
                    Thread.yield();
                }
            } catch (InterruptedException e) {
                throw new IllegalStateException(e);
            }
            buffer.halt();
        }
    }

    static final class Consumer extends Thread {
        private final Buffer buffer;

        Consumer(Buffer buffer, int number) {
            super("consumer-" + number);
            this.buffer = buffer;
        }

        @Override
        public void run() {
            Item[] taken = new Item[MOST_TAKEN];
            int count = 0;
            try {
                for (; count < MOST_TAKEN; count++) taken[count] = buffer.take();
            } catch (Halted e) {
                // The usual end of the items.
            } catch (InterruptedException e) {
                throw new IllegalStateException(e);
            }
            // Several consumers share the items in any way, so only a deadlock can show with them.
            if (CONSUMERS > 1) return;
            assert count == ITEMS : "wrong count";
            for (int i = 0; i < count; i++) assert taken[i].number == i : "wrong item";
        }
    }

    public static void main(String[] args) {
        Buffer buffer = new Buffer();
        new Producer(buffer).start();
        for (int number = 1; number <= CONSUMERS; number++) new Consumer(buffer, number).start();
    }
}
`;
}
