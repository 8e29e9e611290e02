import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { expect, it } from "vitest";
import { evaluate } from "../../src/vm/boot.js";
import { mainAction } from "../../src/vm/launcher.js";
import { compile, scratch, writeFiles } from "../java.js";
import { machine } from "./machine.js";

const classes = compile({
  "shop/Till.java": "package shop; public class Till {}",
  "Clerk.java": `
    import java.io.*;
    import java.lang.management.ManagementFactory;
    import java.net.URI;
    import java.nio.file.*;
    import java.util.*;
    import java.util.zip.*;
    import javax.management.ObjectName;

    public class Clerk {
      static RandomAccessFile ledger;
      static OutputStream packer;
      static InputStream unpacker;

      public static void main(String[] args) throws Exception {
        switch (args[0]) {
          case "begin" -> begin();
          case "finish" -> finish();
          case "fill" -> fill();
          case "sources" -> sources();
          case "image" -> image();
          case "beans" -> System.out.print(ManagementFactory.getPlatformMBeanServer()
              .getAttribute(new ObjectName("java.lang:type=Runtime"), "VmName"));
          default -> System.out.print(Arrays.toString(new File(".").list()));
        }
      }

      static void begin() throws Exception {
        ledger = new RandomAccessFile("ledger", "rw");
        ledger.writeBytes("0123456789");
        ledger.seek(2);
        packer = new DeflaterOutputStream(new FileOutputStream("packed"));
        packer.write("first ".getBytes());
        Files.writeString(Path.of("old"), "old");
        try (OutputStream out = new DeflaterOutputStream(new FileOutputStream("word"))) {
          out.write("abcabcabc".getBytes());
        }
        unpacker = new InflaterInputStream(new FileInputStream("word"));
        unpacker.skip(4);
        new FileInputStream(FileDescriptor.in).read();
      }

      static void finish() throws Exception {
        ledger.write(ledger.read() + 5);
        System.out.println(Files.readString(Path.of("ledger")));
        ledger.setLength(1);
        ledger.setLength(5000);
        ledger.close();
        packer.write("second".getBytes());
        packer.close();
        System.out.println(new String(new InflaterInputStream(new FileInputStream("packed")).readAllBytes()));
        System.out.println(new String(unpacker.readAllBytes()) + " " + new String(System.in.readAllBytes()));
        Files.move(Path.of("old"), Files.createDirectory(Path.of("new")).resolve("old"));
        Files.delete(Path.of("word"));
        System.out.println(new DataInputStream(new FileInputStream("/dev/urandom")).readLong());
      }

      static void fill() {
        byte[] block = new byte[1 << 20];
        for (int round = 0; round < 2; round++) {
          File file = new File("large");
          try (OutputStream out = new FileOutputStream(file)) {
            while (true) out.write(block);
          } catch (IOException e) {
            System.out.println(e.getMessage() + " " + (file.length() >> 20) + " " + file.delete());
          }
        }
      }

      static void sources() throws Exception {
        for (Class<?> type : List.of(Clerk.class, shop.Till.class, java.sql.Date.class))
          System.out.println(type.getProtectionDomain().getCodeSource().getLocation());
        System.out.println(String.class.getProtectionDomain().getCodeSource());
        System.out.println(shop.Till.class.getPackage().getImplementationVersion());
        System.out.println(new String(shop.Till.class.getResourceAsStream("prices.txt").readAllBytes()));
      }

      static void image() throws Exception {
        int size = Object.class.getResourceAsStream("Object.class").readAllBytes().length;
        System.out.println(size == Object.class.getResource("Object.class").openStream().readAllBytes().length);
        System.out.println(size == Files.size(Path.of(URI.create("jrt:/java.base/java/lang/Object.class"))));
        System.out.println(ClassLoader.getPlatformClassLoader().getResource("module-info.class").getProtocol());
      }
    }`,
});
const [jar] = writeFiles(scratch(), {
  "shop.jar": Buffer.from(
    zipSync({
      "META-INF/MANIFEST.MF": Buffer.from("Manifest-Version: 1.0\nImplementation-Version: 2.5\n"),
      "shop/Till.class": readFileSync(join(classes, "shop/Till.class")),
      "shop/prices.txt": Buffer.from("tea 3"),
    }),
  ),
});
rmSync(join(classes, "shop"), { recursive: true });

const HEAP_MEBIBYTES = 32;
const { vm, run, reset, take } = machine([classes, jar], { limits: { heapBytes: HEAP_MEBIBYTES * 2 ** 20 } });

it("rolls back files, positions, zlib's streams, the input and the random device", () => {
  const chunks = ["ty", "ped"];
  vm.console = { ...vm.console, read: () => Buffer.from(chunks.shift() ?? "") };
  const step = (name: string) => {
    expect(evaluate(vm, mainAction(vm, "Clerk", [name]))).toHaveProperty("value");
    return take("out");
  };
  reset();
  step("begin");
  const halfway = vm.journal.setMilestone();
  const first = step("finish");
  expect(first).toMatch(/^0127456789\nfirst second\nbcabc yped\n-?\d{10,}\n$/);
  expect(step("list")).toBe("[ledger, new, packed]");
  vm.journal.rollBack(halfway);
  expect(step("finish")).toBe(first);
  vm.journal.rollBack(halfway);
  expect(step("list")).toBe("[ledger, old, packed, word]");
  expect(run("Clerk", "list").out).toBe("[]");
});

it("holds files to the heap's limit, and frees them when they are deleted", () => {
  expect(run("Clerk", "fill").out).toBe(`No space left on device ${HEAP_MEBIBYTES} true\n`.repeat(2));
});

it("tells where a class came from, and reads its jar", () => {
  const lines = [`file:${classes}/`, `file:${jar}`, "jrt:/java.sql", "null", "2.5", "tea 3", ""];
  expect(run("Clerk", "sources").out.split("\n")).toEqual(lines);
});

it("reads the JDK's image within a heap that is smaller than it", () => {
  expect(run("Clerk", "image").out).toBe("true\ntrue\njrt\n");
});

it("starts the platform's MBean server", () => {
  expect(run("Clerk", "beans").out).toBe("Interlint VM");
});
