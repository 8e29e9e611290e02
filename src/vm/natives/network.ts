import { Fault } from "../engine/interruptions.js";
import type { ByteArray, JObject, JValue, Ref } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { type Native, type NativeLibrary, nothingToDo } from "./native.js";

const HOST_NAME = "localhost";
const LOOPBACK = { name: "lo", index: 1, bytes: [127, 0, 0, 1], prefixBits: 8, mtu: 65_536 };
const DOTTED_QUAD = /^((25[0-5]|2[0-4]\d|1?\d?\d)(\.(?!$)|$)){4}$/;
const POLL_EVENTS = { pollin: 1, pollout: 4, pollerr: 8, pollhup: 16, pollnval: 32, pollconn: 4 };

/** The machine has a loopback interface with IPv4, which a program may ask about but not use. */
export const NETWORK: NativeLibrary = {
  "java/net/InetAddress": () => ({ init: nothingToDo, isIPv4Available: () => true, isIPv6Supported: () => false }),
  "java/net/InetAddressImplFactory": () => ({ isIPv6Supported: () => false }),
  "java/net/Inet4Address": () => ({ init: nothingToDo }),
  "java/net/Inet6Address": () => ({ init: nothingToDo }),
  "java/net/Inet4AddressImpl": (vm) => ({
    getLocalHostName: () => vm.strings.make(HOST_NAME),
    "lookupAllHostAddr(Ljava/lang/String;)[Ljava/net/InetAddress;"(_: JObject, name: JObject) {
      const text = vm.strings.textOf(name);
      if (text.toLowerCase() !== HOST_NAME) throw refusal(`look up the host ${text}`);
      return withLoopback(vm, name, (address) => vm.heap.arrayOf("java/net/InetAddress", [address]));
    },
    getHostByAddr(_: JObject, { elements }: ByteArray) {
      if (elements[0] === LOOPBACK.bytes[0]) return vm.strings.make(HOST_NAME);
      throw refusal(`look up the name of ${new Uint8Array(elements).join(".")}`);
    },
    isReachable0: refuse("reach a host"),
  }),
  // `equals` and `hashCode` would look the host up. Without an address they go by its name, as they do offline.
  "java/net/URL": ({ control, heap, strings }) => ({
    getHostAddress(self: JObject) {
      const host = heap.get(self, "host");
      const text = host === null ? "" : strings.textOf(host).toLowerCase();
      if (text !== HOST_NAME && !DOTTED_QUAD.test(text)) return null;
      return control.callStatic("java/net/InetAddress", "getByName", "(Ljava/lang/String;)Ljava/net/InetAddress;", [
        host,
      ]);
    },
  }),
  "java/net/NetworkInterface": (vm) => {
    const { heap, strings } = vm;
    const loopbackIf = (isMeant: boolean): JValue => (isMeant ? withInterface(vm, (found) => found) : null);
    const isBound = (address: JObject): boolean =>
      heap.get<number>(heap.get<JObject>(address, "holder"), "address") === Buffer.from(LOOPBACK.bytes).readInt32BE();
    return {
      init: nothingToDo,
      getAll: () => withInterface(vm, (found) => heap.arrayOf("java/net/NetworkInterface", [found])),
      getByName0: (name: JObject) => loopbackIf(strings.textOf(name) === LOOPBACK.name),
      getByIndex0: (index: number) => loopbackIf(index === LOOPBACK.index),
      getByInetAddress0: (address: JObject) => loopbackIf(isBound(address)),
      boundInetAddress0: isBound,
      isUp0: () => true,
      isLoopback0: () => true,
      supportsMulticast0: () => false,
      isP2P0: () => false,
      getMacAddr0: () => null,
      getMTU0: () => LOOPBACK.mtu,
    };
  },
  "sun/nio/ch/Net": () => ({
    ...Object.fromEntries(Object.entries(POLL_EVENTS).map(([name, bit]) => [`${name}Value`, () => bit])),
    isIPv6Available0: () => false,
    isReusePortAvailable0: () => false,
    isExclusiveBindAvailable: () => -1,
    shouldShutdownWriteBeforeClose0: () => false,
    socket0: refuse("open a socket"),
  }),
  "sun/nio/ch/UnixDispatcher": () => ({ init: nothingToDo }),
  "sun/nio/ch/UnixDomainSockets": () => ({ init: () => true, socket0: refuse("open a socket") }),
  "jdk/net/LinuxSocketOptions": socketOptions,
  "jdk/net/MacOSXSocketOptions": socketOptions,
  "sun/nio/ch/EPoll": () => ({ eventSize: refuse("open a selector") }),
  "sun/nio/ch/KQueue": () => ({ keventSize: refuse("open a selector") }),
  "sun/nio/ch/IOUtil": () => ({ makePipe: refuse("open a selectable pipe") }),
  "sun/nio/ch/InheritedChannel": () => ({ getChannel: () => null }),
  "sun/net/spi/DefaultProxySelector": () => ({ init: () => false }),
};

function refusal(deed: string): Fault {
  return new Fault(`the program tried to ${deed}, and the VM gives it no network`);
}

function refuse(deed: string): Native {
  return () => {
    throw refusal(deed);
  };
}

function socketOptions(): Record<string, Native> {
  const options = ["incomingNapiId", "keepAliveOptions", "quickAck", "ipDontFragment"];
  return Object.fromEntries(options.map((option) => [`${option}Supported0`, () => false]));
}

function withLoopback({ control, heap }: Vm, name: Ref, then: (address: JObject) => JValue): undefined {
  const args = [name, heap.bytes(Uint8Array.from(LOOPBACK.bytes))];
  return control.construct("java/net/Inet4Address", "(Ljava/lang/String;[B)V", args, then);
}

function withInterface(vm: Vm, then: (found: JObject) => JValue): undefined {
  const { heap, strings } = vm;
  return withLoopback(vm, null, (address) => {
    const name = strings.make(LOOPBACK.name);
    const binding = heap.build("java/net/InterfaceAddress", { address, maskLength: LOOPBACK.prefixBits });
    return then(
      heap.build("java/net/NetworkInterface", {
        name,
        displayName: name,
        index: LOOPBACK.index,
        addrs: heap.arrayOf("java/net/InetAddress", [address]),
        bindings: heap.arrayOf("java/net/InterfaceAddress", [binding]),
        childs: heap.arrayOf("java/net/NetworkInterface", []),
      }),
    );
  });
}
