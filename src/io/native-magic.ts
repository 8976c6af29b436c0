/** Begins our own graph files. It stands apart so that telling formats apart loads no MessagePack library. */
export const NATIVE_MAGIC = '\x89HCLG\r\n\x1a';
