// Drive's three ways to upload: simple, multipart and resumable.
import { randomUUID } from 'node:crypto';
import type { Answer } from '../../loopback-server.ts';
import type { Asked } from '../world.ts';
import type { Media } from '../workspace/call.ts';
import { headerOf, parseMime, splitMultipart } from '../workspace/mime.ts';
import { invalid, notFound, refuse } from '../workspace/refusal.ts';

type Finish = (media: Media) => Promise<Answer>;

interface Session {
  readonly type: string;
  readonly finish: Finish;
  chunks: Buffer[];
  received: number;
  answer?: Promise<Answer>;
}

const UNKNOWN_TYPE = 'application/octet-stream';

export class Uploads {
  readonly #sessions = new Map<string, Session>();

  /** `accept` checks the metadata, and gives what makes the file once its content is here. */
  start(asked: Asked, accept: (metadata: string) => Finish): Answer | Promise<Answer> {
    const { url, headers, bytes } = asked;
    const type = headers['content-type'] ?? UNKNOWN_TYPE;
    const way = url.searchParams.get('uploadType') ?? (type.startsWith('multipart/') ? 'multipart' : 'media');
    if (way === 'media') return accept('')({ type, bytes });
    if (way === 'multipart') {
      const [metadata, content, extra] = splitMultipart(type, bytes).map(parseMime);
      if (!metadata || !content || extra) refuse(400, 'badContent', 'Malformed multipart body.');
      const media = { type: headerOf(content, 'content-type') || UNKNOWN_TYPE, bytes: content.bytes };
      return accept(metadata.bytes.toString())(media);
    }
    if (way !== 'resumable') invalid(`Invalid upload type: ${way}`);
    const id = randomUUID();
    const announced = String(headers['x-upload-content-type'] ?? UNKNOWN_TYPE);
    this.#sessions.set(id, { type: announced, finish: accept(asked.body), chunks: [], received: 0 });
    return { status: 200, headers: { location: `${url.href}&upload_id=${id}` } };
  }

  /** The session's address is its own credential, so this takes no token. */
  resume({ url, headers, bytes }: Asked): Answer | Promise<Answer> {
    const session = this.#sessions.get(url.searchParams.get('upload_id') ?? '') ?? notFound('Not Found');
    if (session.answer) return session.answer;
    const whole = bytes.length > 0 ? `bytes 0-${bytes.length - 1}/${bytes.length}` : 'bytes */0';
    const [, first, last, total] =
      /^bytes (?:(\d+)-(\d+)|\*)\/(\d+|\*)$/.exec(headers['content-range'] ?? whole) ??
      invalid('Failed to parse Content-Range header.');
    if (first !== undefined) {
      const [start, end] = [Number(first), Number(last) + 1];
      if (end - start !== bytes.length || start > session.received || end > Number(total)) {
        invalid(
          `Invalid request. Content-Range does not fit the body, or the ${session.received} bytes already uploaded.`,
        );
      }
      const fresh = bytes.subarray(session.received - start);
      session.chunks.push(fresh);
      session.received += fresh.length;
    }
    if (session.received !== Number(total)) {
      return { status: 308, headers: session.received > 0 ? { range: `bytes=0-${session.received - 1}` } : {} };
    }
    session.answer = session.finish({ type: session.type, bytes: Buffer.concat(session.chunks.splice(0)) });
    return session.answer;
  }
}
