import { decodeSource, declaredPackage } from "../classpath/source-text.js";
import { digest } from "./store.js";

export const SOURCE_NAME = /\.(java|kt|scala|groovy)$/;

/** What the content of a source file tells. */
export interface SourceFacts {
  readonly hash: string;
  readonly packagePath: string;
  /** A compiler would make a class of it. */
  readonly hasCode: boolean;
  /** A generator has left its mark in it. */
  readonly isMarked: boolean;
  readonly usesLombok: boolean;
}

const NO_CODE = /"""[^]*?"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])+'|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;
const GENERATOR_NOTICE =
  /@generated\b|\bgenerated\b[^]{0,200}\bdo not (edit|modify)\b|\bdo not (edit|modify)\b[^]{0,200}\bgenerated\b/i;
const GENERATOR_ANNOTATION = /@(?:[\w.]+\.)?Generated\b/;

/** Without comments and literals. */
export function codeOf(text: string): string {
  return text.replace(NO_CODE, " ");
}

export function readSourceFacts(name: string, bytes: Buffer): SourceFacts {
  const text = decodeSource(bytes);
  const code = codeOf(text);
  const body = code.replace(/@file:.*|\b(?:package(?!\s+object\b)|import)\s+(?:static\s+)?[^\s;]+/g, "");
  const isOnlyExpected = name.endsWith(".kt") && /^\s*(\w+\s+)?expect\s/m.test(body);
  return {
    hash: digest(bytes),
    packagePath: declaredPackage(text),
    hasCode: !/(package|module)-info\.java$/.test(name) && /[^\s;]/.test(body) && !isOnlyExpected,
    isMarked:
      GENERATOR_NOTICE.test(text.slice(0, 4000).split(/^(?:package|import)\s/m, 1)[0]) ||
      // People put Lombok's mark on their own code, to hide it from coverage tools.
      (!code.includes("lombok.Generated") &&
        GENERATOR_ANNOTATION.test(
          body.replace(/\([^()]*\)/g, "").split(/\b(?:class|interface|enum|record|object)\b/, 1)[0],
        )),
    usesLombok: /\blombok\s*\./.test(code),
  };
}
