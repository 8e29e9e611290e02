import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { basename, join, relative } from "node:path";
import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { compile, scratch, writeFiles } from "../java.js";
import { defaultHome, machine } from "./machine.js";

const classes = compile({
  "Reach.java": `
    import java.io.*;
    import java.net.*;
    import java.nio.channels.*;
    import java.nio.file.*;
    import java.util.*;

    public class Reach {
      public static void main(String[] args) {
        try {
          System.out.print(attempt(args[0], args[1]));
        } catch (IOException | ClassNotFoundException e) {
          System.out.print(e.getClass().getSimpleName());
        }
      }

      static InetSocketAddress loopback(String port) {
        return new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(port));
      }

      static Object attempt(String deed, String at) throws IOException, ClassNotFoundException {
        return switch (deed) {
          case "stream" -> new String(new FileInputStream(at).readAllBytes());
          case "read" -> Files.readString(Path.of(at));
          case "url" -> new String(URI.create(at).toURL().openStream().readAllBytes());
          case "resource" -> ClassLoader.getSystemResource(at);
          case "class" -> Class.forName(at);
          case "list" -> Arrays.toString(new File(at).list());
          case "link" -> Files.readString(Files.createSymbolicLink(Path.of("link"), Path.of(at)));
          case "hard link" -> Files.writeString(Files.createLink(Path.of("link"), Path.of(at)), "changed");
          case "write" -> Files.readString(Files.writeString(Path.of(at), "changed"));
          case "make" -> Files.createDirectories(Path.of(at));
          case "move" -> Files.move(Path.of(at), Path.of("moved"));
          case "change" -> new File(at).setWritable(true) | new File(at).setLastModified(1) | new File(at).delete();
          case "socket" -> new Socket(InetAddress.getLoopbackAddress(), Integer.parseInt(at));
          case "channel" -> SocketChannel.open(loopback(at));
          case "datagram" -> DatagramChannel.open().connect(loopback(at));
          case "server" -> new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
          case "unix" -> SocketChannel.open(UnixDomainSocketAddress.of(at));
          case "selector" -> Selector.open();
          case "resolve" -> InetAddress.getByName(at);
          case "compare" -> URI.create(at).toURL().equals(URI.create(at).toURL());
          case "local" -> InetAddress.getLocalHost();
          case "start" -> new ProcessBuilder("touch", at).start();
          case "exec" -> Runtime.getRuntime().exec(new String[] {"touch", at});
          default -> throw new IllegalArgumentException(deed);
        };
      }
    }
    class Stranger {}`,
});
const outside = scratch();
const [secret] = writeFiles(outside, { "secret.txt": "secret" });
const [own] = writeFiles(classes, { "data/own.txt": "own" });
renameSync(join(classes, "Stranger.class"), join(outside, "Stranger.class"));
symlinkSync(join(outside, "Stranger.class"), join(classes, "Stranger.class"));
symlinkSync(secret, join(classes, "data/file-out"));
symlinkSync(outside, join(classes, "data/folder-out"));
symlinkSync("own.txt", join(classes, "data/within"));
const [jar] = writeFiles(scratch(), {
  "library.jar": Buffer.from(zipSync({ "META-INF/MANIFEST.MF": Buffer.from("Class-Path: beside/\n") })),
});
symlinkSync(outside, join(jar, "../beside"));

const vm = machine([classes, jar]);
const printed = (deed: string, at: string) => vm.run("Reach", deed, at).out;
const refusal = (deed: string, at: string) => vm.run("Reach", deed, at).outcome;

describe("host files", () => {
  it("lets the class path and the JDK be read", () => {
    expect(printed("stream", own)).toBe("own");
    expect(printed("read", join(classes, "data/within"))).toBe("own");
    const configuration = join(defaultHome, "conf/logging.properties");
    expect(printed("read", configuration)).toBe(readFileSync(configuration, "utf8"));
  });

  it.each([
    ["its own path", secret],
    ["a way up from the class path", `${classes}/${relative(classes, secret)}`],
    ["a way up from the JDK", `${defaultHome}/${relative(defaultHome, secret)}`],
    ["a link to it", join(classes, "data/file-out")],
    ["a link to its folder", join(classes, "data/folder-out/secret.txt")],
    ["a link that a manifest names", join(jar, "../beside/secret.txt")],
  ])("finds no other file by %s", (_, path) => {
    expect(readFileSync(path, "utf8")).toBe("secret");
    expect(printed("stream", path)).toBe("FileNotFoundException");
    expect(printed("read", path)).toBe("NoSuchFileException");
    expect(printed("link", path)).toBe("NoSuchFileException");
  });

  it("finds none as a URL, a resource or a class", () => {
    expect(printed("url", `file:${secret}`)).toBe("FileNotFoundException");
    expect(printed("resource", "data/file-out")).toBe("null");
    expect(printed("class", "Stranger")).toBe("ClassNotFoundException");
  });

  it("lists only what can be read", () => {
    expect(printed("list", join(classes, "data"))).toBe("[own.txt, within]");
    expect(printed("list", outside)).toBe("null");
    expect(printed("list", join(classes, ".."))).toContain(basename(classes));
    expect(printed("list", join(classes, ".."))).not.toContain(basename(outside));
  });

  it("changes none", () => {
    const empty = join(classes, "empty");
    mkdirSync(empty);
    expect(printed("write", own)).toBe("AccessDeniedException");
    expect(printed("write", join(empty, "new"))).toBe("AccessDeniedException");
    expect(printed("make", join(empty, "new"))).toBe("AccessDeniedException");
    expect(printed("move", own)).toBe("AccessDeniedException");
    expect(printed("hard link", own)).toBe("FileSystemException");
    expect(printed("change", own)).toBe("false");
    expect(printed("write", secret)).toBe("NoSuchFileException");
    expect([readFileSync(own, "utf8"), readFileSync(secret, "utf8"), readdirSync(empty)]).toEqual([
      "own",
      "secret",
      [],
    ]);
  });

  it("keeps what is written to /tmp in memory", () => {
    const path = `/tmp/${basename(outside)}.txt`;
    expect(printed("write", path)).toBe("changed");
    expect(existsSync(path)).toBe(false);
  });
});

describe("the network", () => {
  const fault = (deed: string) => ({
    kind: "fault",
    message: `the program tried to ${deed}, and the VM gives it no network`,
  });

  it("refuses every kind of socket, and the server sees none", async () => {
    const server = createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    const { port } = server.address() as AddressInfo;
    for (const deed of ["socket", "channel", "datagram", "server"])
      expect(refusal(deed, `${port}`)).toMatchObject(fault("open a socket"));
    expect(refusal("url", `http://127.0.0.1:${port}/`)).toMatchObject(fault("open a socket"));
    expect(refusal("unix", join(outside, "socket"))).toMatchObject(fault("open a socket"));
    const client = connect(port, "127.0.0.1");
    const [[first]] = (await Promise.all([once(server, "connection"), once(client, "connect")])) as unknown[][];
    expect(first).toHaveProperty("remotePort", client.localPort);
    client.destroy();
    server.close();
  });

  it("refuses selectors and look-ups", () => {
    expect(refusal("selector", "")).toMatchObject(fault("open a selector"));
    expect(refusal("resolve", "shop.localhost")).toMatchObject(fault("look up the host shop.localhost"));
  });

  it("answers what needs no network", () => {
    expect(printed("local", "")).toBe("localhost/127.0.0.1");
    expect(printed("compare", "http://shop.localhost/")).toBe("true");
  });
});

it.each(["start", "exec"])("refuses a process by %s", (deed) => {
  const marker = join(outside, "marker");
  const message = "the program tried to start the process touch, and the VM starts none";
  expect(refusal(deed, marker)).toMatchObject({ kind: "fault", message });
  expect(existsSync(marker)).toBe(false);
});
