import { existsSync } from 'node:fs';

/** A thread's entry point: its file, or the text of a script. */
export type ThreadCode = URL | string;

/** The file of the entry point `name`, if it lies beside `module`. A bundle may not even have a URL. */
export function threadFile(name: string, module: string | undefined): URL | undefined {
  const file = module?.startsWith('file:') ? new URL(`./${name}.js`, module) : undefined;
  return file && existsSync(file) ? file : undefined;
}

/** For a program that has bundled hclg. A bundler follows imports, but leaves the threads' files behind. */
export async function threadScript(name: string): Promise<string> {
  const { PACKED_THREADS } = await import('./packed-threads.js');
  return `const entryPoint = ${JSON.stringify(name)};\n${PACKED_THREADS}`;
}
