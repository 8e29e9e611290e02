import { selectMethod } from "../classes/members.js";
import { type Entry, JMethod } from "../classes/runtime-class.js";
import { nullPointer } from "../engine/failures.js";
import type { JObject, JValue, Ref, SlotKey } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { HANDLE, translateForm } from "./lambda-forms.js";

/** `invokeBasic` and the `linkTo` methods, on which all method handles rest. They pass a call on, and have no frame. */
export class BasicCalls {
  private readonly form: SlotKey;
  private readonly member: SlotKey;
  private readonly entries: ReadonlyMap<string, Entry>;
  /** A form never changes and its translation takes no step, so this is a cache and no state. */
  private readonly translations = new WeakMap<JObject, JMethod>();

  constructor(private readonly vm: Vm) {
    this.form = vm.classes.platform(HANDLE).fieldNamed("form").key;
    this.member = vm.classes.platform("java/lang/invoke/MemberName").fieldNamed("method").key;
    this.entries = new Map<string, Entry>([
      ["invokeBasic", (...args) => this.invokeBasic(args)],
      ["linkToStatic", (...args) => vm.engine.entryOf(this.takeMember(args))(...args)],
      ["linkToSpecial", (...args) => this.linkToInstance(args, false)],
      ["linkToVirtual", (...args) => this.linkToInstance(args, true)],
      ["linkToInterface", (...args) => this.linkToInstance(args, true)],
    ]);
  }

  /** The signature polymorphic method at one type. If it is not a basic call, running it is a fault. */
  specialise({ owner, access, name }: JMethod, descriptor: string): JMethod {
    const method = new JMethod(owner, { access, name, descriptor });
    method.run = this.entries.get(name);
    return method;
  }

  private invokeBasic(args: JValue[]): JValue {
    const form = (args[0] as JObject)[this.form] as JObject;
    let method = this.translations.get(form);
    if (method === undefined) this.translations.set(form, (method = translateForm(this.vm, form)));
    return this.vm.engine.entryOf(method)(...args);
  }

  private linkToInstance(args: JValue[], selects: boolean): JValue {
    const receiver = args[0] as Ref;
    if (receiver === null) return nullPointer(this.vm);
    let method = this.takeMember(args);
    try {
      if (selects) method = selectMethod(receiver.type, method);
    } catch (error) {
      return this.vm.control.absorb(error);
    }
    return this.vm.engine.entryOf(method)(...args);
  }

  /** The `MemberName` comes last, before the depth. */
  private takeMember(args: JValue[]): JMethod {
    const depth = args.pop();
    const name = args.pop() as JObject;
    args.push(depth);
    return (name[this.member] as JObject).header?.peer as JMethod;
  }
}
