// Attachments that are small, and unpack to more than a function can hold.
import { constants, deflateRawSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { functionNamed } from '../../functions/manifest.ts';
import { MIB } from './large-calls.ts';
import { peakOf } from './large.ts';
import { type Result, timed } from './result.ts';
import type { Measurement } from './rig.ts';
import { CHECKED, withSettings } from './set-ups.ts';
import { personWith, useTool } from './tools.ts';

const EMAIL = 'ann@example.com';

/** As many as an instance reads at a time. */
const AT_ONCE = 2;

/** Its one page unpacks to 4 GiB. After a full flush, a block stands alone and so can be repeated. */
function pdf(): Buffer {
  const block = deflateRawSync(Buffer.alloc(MIB, ' '), { finishFlush: constants.Z_FULL_FLUSH });
  const stream = Buffer.concat([Buffer.from([0x78, 0x9c]), Buffer.alloc(4096 * block.length, block)]);
  const head = `%PDF-1.4
1 0 obj <</Type /Catalog /Pages 2 0 R>> endobj
2 0 obj <</Type /Pages /Kids [3 0 R] /Count 1>> endobj
3 0 obj <</Type /Page /Parent 2 0 R /MediaBox [0 0 600 800] /Contents 4 0 R>> endobj
4 0 obj <</Filter /FlateDecode /Length ${stream.length}>> stream\n`;
  return Buffer.concat([Buffer.from(head), stream, Buffer.from('\nendstream endobj\ntrailer <</Root 1 0 R>>\n%%EOF')]);
}

/** Its one paragraph has ten million runs, which is just within what the broker unpacks. */
function word(): Buffer {
  const relation = '<Relationship Id="a" Type="x/officeDocument" Target="word/document.xml"/>';
  const body = `<w:document><w:body><w:p>${'<w:r/>'.repeat(10_000_000)}</w:p></w:body></w:document>`;
  const parts = {
    '_rels/.rels': Buffer.from(`<Relationships>${relation}</Relationships>`),
    'word/document.xml': Buffer.from(body),
  };
  return Buffer.from(zipSync(parts, { level: 1 }));
}

const FILES = [
  { name: 'report.pdf', title: 'a PDF that unpacks to 4 GiB', make: pdf },
  { name: 'report.docx', title: 'a Word file of ten million runs', make: word },
];

const mailWith = (name: string, bytes: Buffer): string =>
  [
    'From: eve@example.org\r\nSubject: Report\r\nContent-Type: multipart/mixed; boundary=part\r\n\r\n--part',
    `Content-Type: application/octet-stream\r\nContent-Disposition: attachment; filename=${name}`,
    `Content-Transfer-Encoding: base64\r\n\r\n${bytes.toString('base64').replace(/.{76}/g, '$&\r\n')}\r\n--part--`,
  ].join('\r\n');

export const hostileAttachments: Measurement = async (rig) => {
  const session = await personWith(rig, EMAIL, []);
  const setUp = withSettings(CHECKED, { REST_METHODS: 'gmail.users.messages.attachments.get' });
  const results: Result[] = [];
  for (const [index, { name, title, make }] of FILES.entries()) {
    const thread = `hostile${index}`;
    rig.stack.google.control({ messages: { [EMAIL]: [{ threadId: thread, raw: mailWith(name, make()) }] } });
    const target = await rig.launch('mcp', { setUp });
    const read = (expected: RegExp): Promise<string> =>
      useTool(target, session, 'read_attachment', { thread, name }, expected);
    const times = [await timed(() => read(/more than the broker has memory for|takes too long/))];
    const together = Array.from({ length: AT_ONCE }, () => timed(() => read(/memory for|too long|is busy/)));
    times.push(...(await Promise.all(together)));
    const detail = `alone, and then ${AT_ONCE} at once`;
    results.push(await peakOf(`refusing ${title}`, target, detail), {
      measure: `Seconds to refuse ${title}`,
      value: Math.max(...times) / 1000,
      target: ['≤', functionNamed('mcp').answerSeconds ?? 0],
      detail,
    });
    await target.stop();
  }
  return results;
};
