export { decodeSource } from "../classpath/source-text.js";
export type { Insertion } from "./insertion.js";
export { findMembers, type SourceMember, type Span } from "./source-members.js";
