import { FRAME, MAX_CHARACTERS, MAX_DEPTH, MAX_ITEMS } from "../values.js";
import { literal } from "./syntax.js";

/** The end of the harness: `Values` of values.ts, in Java. */
export const DESCRIBING = String.raw`  /** By meaning. Other objects go by their class, and are numbered where identity is all that they have. */
  String describe(Object value, int depth, boolean isOrdered) {
    if (value == null || value instanceof Boolean) return String.valueOf(value);
    if (value instanceof Character) return quote(value.toString(), "'");
    if (value instanceof String) return quote(withoutFrames((String) value), "\"");
    if (value instanceof Class) return ((Class<?>) value).getName() + ".class";
    if (value instanceof Enum) return ((Enum<?>) value).name();
    Class<?> type = value.getClass();
    boolean isOfJdk = type.getName().startsWith("java.");
    if (isOfJdk && value instanceof Number) return quote(value.toString(), "");
    if (isOfJdk && value instanceof CharSequence) return quote(value.toString(), "\"");
    for (int index = 0; index < objects.size(); index++) if (objects.get(index) == value) return names.get(index);
    if (type == Date.class) return "the date " + ((Date) value).getTime();
    boolean isGenerated = type.getName().contains("/") || value instanceof Proxy || type.getName().startsWith(TEST.class.getName() + "$");
    try {
      String contents = depth < ${MAX_DEPTH} && !isGenerated ? contents(value, depth + 1, isOrdered) : null;
      if (contents != null) return contents;
    } catch (Throwable thrown) {
      return "something unreadable";
    }
    String name = isGenerated ? "an object" : "a " + type.getName().substring(type.getName().lastIndexOf('.') + 1);
    if (!isOrdered || type.isArray() || hasEquals(type)) return name;
    int index = 0;
    while (index < identities.size() && identities.get(index) != value) index++;
    if (index == identities.size()) identities.add(value);
    return name + " #" + (index + 1);
  }

  String contents(Object value, int depth, boolean isOrdered) {
    if (value instanceof Optional) return "Optional[" + describe(((Optional<?>) value).orElse(null), depth, isOrdered) + "]";
    if (value instanceof Map.Entry) {
      Map.Entry<?, ?> entry = (Map.Entry<?, ?>) value;
      return describe(entry.getKey(), depth, isOrdered) + "=" + describe(entry.getValue(), depth, isOrdered);
    }
    Object collection = value instanceof Map ? ((Map<?, ?>) value).entrySet() : value;
    Object array = collection instanceof Collection ? ((Collection<?>) collection).toArray() : value;
    if (!array.getClass().isArray()) return null;
    boolean isSequence = array == value || collection instanceof List;
    if (isSequence && array instanceof Object[]) {
      List<Object> kept = new ArrayList<>();
      for (Object item : (Object[]) array) if (!isFrame(item)) kept.add(item);
      array = kept.toArray();
    }
    int count = Array.getLength(array);
    List<String> items = new ArrayList<>();
    for (int index = 0; index < (isSequence ? Math.min(count, ${MAX_ITEMS}) : count); index++)
      items.add(describe(Array.get(array, index), depth, isOrdered && isSequence));
    if (!isSequence) Collections.sort(items);
    String text = String.join(", ", items.subList(0, Math.min(count, ${MAX_ITEMS})));
    if (count > ${MAX_ITEMS}) text += ", " + (count - ${MAX_ITEMS}) + " more";
    return isSequence ? "[" + text + "]" : "{" + text + "}";
  }

  /** A stack trace depends on who makes the call. */
  static String withoutFrames(String text) {
    return text.contains("\t") ? text.replaceAll(${literal(FRAME)}, "") : text;
  }

  static boolean isFrame(Object item) {
    if (!(item instanceof String)) return item instanceof StackTraceElement;
    return !item.equals("") && withoutFrames((String) item).isEmpty();
  }

  static boolean hasEquals(Class<?> type) {
    try {
      return type.getMethod("equals", Object.class).getDeclaringClass() != Object.class;
    } catch (NoSuchMethodException impossible) {
      throw new AssertionError(impossible);
    }
  }

  static String quote(String text, String mark) {
    StringBuilder quoted = new StringBuilder(mark);
    for (char each : text.substring(0, Math.min(text.length(), ${MAX_CHARACTERS})).toCharArray()) {
      if (each >= ' ' && each <= '~' && "\"'\\".indexOf(each) < 0) quoted.append(each);
      else quoted.append('\\').append('u').append(Integer.toHexString(0x10000 + each).substring(1));
    }
    return quoted.append(text.length() > ${MAX_CHARACTERS} ? "..." : "").append(mark).toString();
  }
}
`;
