import type { ContentsUse } from "./containers.js";
import type { MethodModel } from "./method-table.js";

const FORMATS = "java.text.DateFormat java.text.DecimalFormat java.text.NumberFormat java.text.MessageFormat";
const CRYPTO = `java.security.MessageDigest java.security.Signature javax.crypto.Mac javax.crypto.Cipher
  javax.crypto.KeyAgreement`;
const CODERS = "java.nio.charset.CharsetEncoder java.nio.charset.CharsetDecoder";
const ZIP = "java.util.zip.Checksum java.util.zip.Deflater java.util.zip.Inflater";
const SCANNERS = "java.util.regex.Matcher java.util.Scanner java.util.StringTokenizer java.text.BreakIterator";
const XML = `javax.xml.parsers.DocumentBuilder javax.xml.parsers.SAXParser javax.xml.transform.Transformer
  javax.xml.validation.Validator javax.xml.xpath.XPath javax.xml.xpath.XPathExpression javax.xml.bind.Marshaller
  javax.xml.bind.Unmarshaller jakarta.xml.bind.Marshaller jakarta.xml.bind.Unmarshaller`;

/** Objects that look like functions, and keep the state of the call in progress in their fields. */
export const TOOL_TYPES = `${FORMATS} ${CRYPTO} ${CODERS} ${ZIP} ${SCANNERS} ${XML}
  java.util.Calendar java.util.Formatter java.util.SplittableRandom`;

export const TOOL_USES: readonly MethodModel<ContentsUse>[] = [
  {
    types: FORMATS,
    methods: `format parse parseObject formatToCharacterIterator applyPattern applyLocalizedPattern setTimeZone
      setCalendar setLenient setMaximumFractionDigits setMinimumFractionDigits setMaximumIntegerDigits
      setMinimumIntegerDigits setRoundingMode setGroupingUsed setCurrency setLocale`,
    is: "writes",
  },
  {
    types: "java.util.Calendar",
    methods: "set add roll clear setTime setTimeInMillis setTimeZone setWeekDate setLenient setFirstDayOfWeek",
    is: "writes",
  },
  {
    types: CRYPTO,
    methods:
      "update updateAAD digest reset init initSign initVerify sign verify doFinal wrap unwrap doPhase generateSecret",
    is: "writes",
  },
  { types: CODERS, methods: "encode decode canEncode flush reset", is: "writes" },
  { types: ZIP, methods: "update reset setInput deflate inflate finish", is: "writes" },
  {
    types: SCANNERS,
    methods: `reset find matches lookingAt region replaceAll replaceFirst appendReplacement next nextLine nextInt
      nextLong nextDouble nextToken setText first last previous following preceding`,
    is: "writes",
  },
  {
    types: XML,
    methods: "parse reset transform setParameter validate evaluate compile marshal unmarshal",
    is: "writes",
  },
  { types: "java.util.Formatter", methods: "format", is: "writes" },
  {
    types: "java.util.SplittableRandom",
    methods: "nextInt nextLong nextDouble nextBoolean nextBytes split",
    is: "writes",
  },
];

/** A JDBC driver does its date arithmetic in the calendar that it is given. */
export const TOOL_ARGUMENT_USES: readonly MethodModel<readonly ContentsUse[]>[] = [
  { types: "java.sql.ResultSet", methods: "getDate getTime getTimestamp", is: ["ignores", "writes"] },
  {
    types: "java.sql.PreparedStatement",
    methods: "setDate setTime setTimestamp",
    is: ["ignores", "ignores", "writes"],
  },
];
