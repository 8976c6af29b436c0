// `npx hclg` in a checkout runs this file directly, and tsc writes it without the execute bit.
import { chmodSync } from 'node:fs';

chmodSync(new URL('../dist/cli/main.js', import.meta.url), 0o755);
