import { renameSync, rmSync } from 'node:fs';
import { createFile, withSuffix } from './create-file.js';
import { CHUNK_BYTES, McapFileWriter } from './mcap-writer.js';
import { Recording } from './reader.js';
import { BlockingSink } from './sinks.js';

/**
 * Folds the recordings of other processes into the one at `path`, in order of time.
 * If that fails, it stays as it was.
 */
export async function mergeInto(path: string, parts: readonly string[]): Promise<void> {
  const recordings = [path, ...parts].map((file) => new Recording(file));
  const draft = withSuffix(path, `merging-${process.pid}`);
  const { fd } = createFile(draft);
  const writer = new McapFileWriter(fd, (file) => new BlockingSink(file), recordings[0].header);
  try {
    const sources = recordings.map((recording) => recording.entries());
    const heads = sources.map((source) => source.next().value ?? undefined);
    for (;;) {
      let first = -1;
      heads.forEach((head, i) => {
        if (head && (first < 0 || head.logTime < heads[first]!.logTime)) first = i;
      });
      const entry = heads[first];
      if (!entry) break;
      writer.add(entry.agent, entry.channel, entry.logTime, entry.data);
      if (writer.pending > CHUNK_BYTES) writer.flush();
      heads[first] = sources[first].next().value ?? undefined;
    }
    await writer.finish();
    renameSync(draft, path);
  } finally {
    writer.close();
    rmSync(draft, { force: true });
  }
}
