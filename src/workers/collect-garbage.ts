/**
 * Collects this thread's garbage now. The collector sees a few small objects where there are gigabytes of arrays, and
 * would let them lie. Asking through the inspector needs no V8 flag, which would change the host's whole process; it
 * opens no port. A Node that was built without the inspector just keeps its garbage longer.
 */
export async function collectGarbage(): Promise<void> {
  if (!process.features.inspector) return;
  const { Session } = await import('node:inspector');
  const session = new Session();
  session.connect();
  // The answer does not keep a thread alive by itself.
  const keepAlive = setInterval(() => {}, 1000);
  await new Promise((resolve) => session.post('HeapProfiler.collectGarbage', () => setImmediate(resolve)));
  clearInterval(keepAlive);
  session.disconnect();
}
