import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { withProgress } from '../terminal/progress.ts';

const COLLECT_EVERY = 8 * 2 ** 20;

let collector: unknown;

/** A buffer lies outside V8's heap, so spent ones barely urge it to collect. Node lets 100 MiB of them pile up. */
function freeSpentBuffers(): void {
  if (!collector) setFlagsFromString('--expose-gc');
  collector ??= runInNewContext('gc');
  if (typeof collector === 'function') collector.call(undefined, { type: 'minor' });
}

/** Passes on a body of any size in little memory, and shows how far it has got. */
export async function* longTransfer(
  label: string,
  chunks: AsyncIterable<Buffer>,
  total?: number,
): AsyncGenerator<Buffer> {
  let spent = 0;
  for await (const chunk of withProgress(label, chunks, total)) {
    yield chunk;
    spent += chunk.length;
    if (spent < COLLECT_EVERY) continue;
    spent = 0;
    freeSpentBuffers();
  }
}
