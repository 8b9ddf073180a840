import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { describe, test } from 'node:test';
import { AGENT, refusedWith, useGoogle } from './google.ts';

const UPLOAD = '/upload/drive/v3/files';
const DOCUMENT = 'application/vnd.google-apps.document';

describe("the stand-in's Drive", () => {
  const google = useGoogle();
  const content = (fileId) => google.ok('drive.files.get', { fileId, alt: 'media' });
  const found = async (q, more = {}) => (await google.ok('drive.files.list', { q, ...more })).files.map(({ id }) => id);

  test('bytes survive a simple and a multipart upload', async () => {
    const bytes = Buffer.concat([randomBytes(1000), Buffer.from('\r\n--bx\r\n\r')]);
    const simple = await google.fetch(`${UPLOAD}?uploadType=media`, { method: 'POST', body: bytes });
    assert.deepEqual(await content(simple.json.id), bytes);
    const head = '--b\r\nContent-Type: application/json\r\n\r\n{"name":"é"}\r\n--b\r\nContent-Type: image/png\r\n\r\n';
    const send = (end) =>
      google.fetch(`${UPLOAD}?uploadType=multipart`, {
        method: 'POST',
        headers: { 'content-type': 'multipart/related; boundary=b' },
        body: Buffer.concat([Buffer.from(head), bytes, Buffer.from(end)]),
      });
    const { json } = await send('\r\n--b--');
    assert.deepEqual([json.name, json.mimeType, await content(json.id)], ['é', 'image/png', bytes]);
    await refusedWith(send(''), 400, 'badContent');
  });

  test('a resumable upload reports its progress, and refuses a gap', async () => {
    const { headers } = await google.fetch(`${UPLOAD}?uploadType=resumable`, { method: 'POST', body: '{}' });
    const put = (range, body) =>
      google.fetch(headers.get('location'), { method: 'PUT', headers: { 'content-range': `bytes ${range}` }, body });
    for (const answer of [await put('0-2/6', 'abc'), await put('*/6')]) {
      assert.deepEqual([answer.status, answer.headers.get('range')], [308, 'bytes=0-2']);
    }
    await refusedWith(put('4-5/6', 'ef'), 400, /Content-Range/);
    assert.equal(String(await content((await put('2-5/6', 'cdef')).json.id)), 'abcdef');
  });

  test('a download may be 25 MiB, but an export may not', async () => {
    const size = 25 * 1024 * 1024;
    google.control({
      files: [
        { id: 'big', mimeType: 'video/mp4', size },
        { id: 'long', mimeType: 'application/vnd.google-apps.presentation', size: 10 * 1024 * 1024 + 1 },
      ],
    });
    assert.ok((await content('big')).equals(Buffer.alloc(size, 'x')));
    await refusedWith(
      google.call('drive.files.export', { fileId: 'long', mimeType: 'text/plain' }),
      403,
      'exportSizeLimitExceeded',
    );
    await refusedWith(google.call('drive.files.get', { fileId: 'notes', alt: 'media' }), 403, 'fileNotDownloadable');
    const scopes = ['drive.metadata.readonly'];
    await refusedWith(
      google.call('drive.files.get', { fileId: 'big', alt: 'media' }, undefined, { scopes }),
      403,
      'insufficientPermissions',
    );
    google.control({ files: [{ id: 'long' }] });
  });

  test('exports have the content', async () => {
    const exported = async (fileId, mimeType) => String(await google.ok('drive.files.export', { fileId, mimeType }));
    google.control({
      files: [
        { id: 'cells', rows: [['a,"b"', 1], [true]] },
        { id: 'page', text: '# One\n<two>' },
      ],
    });
    assert.equal(await exported('cells', 'text/csv'), '"a,""b""",1\r\nTRUE,');
    assert.equal(await exported('page', 'text/plain'), '\ufeffOne\r\n<two>');
    assert.match(await exported('page', 'text/html'), /<h1>One<\/h1><p>&#60;two&#62;<\/p>/);
    assert.match(await exported('page', 'application/pdf'), /^%PDF.*\(One\).*%%EOF/s);
  });

  test('a search joins terms, and refuses what Drive cannot read', async () => {
    google.control({ files: [{ id: 'quote', name: "R&D's plan", trashed: true }] });
    assert.deepEqual(await found("name = 'R&D\\'s plan'"), ['quote']);
    assert.deepEqual(await found("name contains 'plan' and trashed = false"), []);
    assert.deepEqual(await found(`'team' in parents and not mimeType = '${DOCUMENT}'`), ['budget']);
    assert.deepEqual(
      await found("(fullText contains 'engineering' or fullText contains 'offsite')", { orderBy: 'name' }),
      ['notes', 'budget'],
    );
    for (const q of ['budget', "name contains 'a", "title = 'a'"])
      await refusedWith(google.call('drive.files.list', { q }), 400, 'invalid');
  });

  test('a mask picks fields, and refuses one that does not exist', async () => {
    const fields = 'name,trashed,owners(emailAddress),capabilities/canEdit';
    assert.deepEqual(await google.ok('drive.files.get', { fileId: 'notes', fields }), {
      name: 'Meeting notes',
      trashed: false,
      owners: [{ emailAddress: 'bob@example.com' }],
      capabilities: { canEdit: true },
    });
    await refusedWith(google.call('drive.files.list', { fields: 'name' }), 400, 'invalidParameter');
    await refusedWith(google.call('drive.comments.list', { fileId: 'notes' }), 400, 'required');
  });

  test("a new file is its maker's until it is shared, and then only as far as the role goes", async () => {
    const { id } = await google.ok('drive.files.create', {}, { mimeType: DOCUMENT, parents: ['team'] });
    const asAgent = (method, params, body) => google.call(method, params, body, { as: AGENT });
    await refusedWith(asAgent('drive.files.get', { fileId: id }), 404, 'notFound');
    await refusedWith(asAgent('docs.documents.get', { documentId: id }), 403, /does not have permission/);
    await google.ok('drive.permissions.create', { fileId: id }, { type: 'user', role: 'reader', emailAddress: AGENT });
    assert.equal((await asAgent('docs.documents.get', { documentId: id })).status, 200);
    await refusedWith(
      asAgent('drive.comments.create', { fileId: id, fields: 'id' }, { content: 'a' }),
      403,
      'insufficientFilePermissions',
    );
    await refusedWith(asAgent('drive.files.create', {}, {}), 403, 'storageQuotaExceeded');
  });

  test('an unknown id is a document to Drive, and still works in every editor', async () => {
    const { mimeType, permissions } = await google.ok('drive.files.get', { fileId: 'new', fields: '*' });
    assert.deepEqual(
      [mimeType, permissions.map((one) => one.emailAddress ?? one.domain)],
      [DOCUMENT, ['bob@example.com', 'example.com']],
    );
    await google.ok('sheets.spreadsheets.values.get', { spreadsheetId: 'new', range: 'Any!A1' });
    await google.ok('slides.presentations.get', { presentationId: 'new' });
    await google.ok('forms.forms.get', { formId: 'new' });
    await refusedWith(google.call('forms.forms.get', { formId: 'notes' }), 400, /not supported/);
  });

  test('a file on a shared drive needs supportsAllDrives', async () => {
    google.control({ files: [{ id: 'shared', name: 'Shared', driveId: 'drive' }] });
    await refusedWith(google.call('drive.files.get', { fileId: 'shared' }), 404, 'notFound');
    assert.deepEqual(await found("name = 'Shared'"), []);
    assert.deepEqual(await found("name = 'Shared'", { supportsAllDrives: true, includeItemsFromAllDrives: true }), [
      'shared',
    ]);
  });

  test('members come in pages, the published one only on request, and can be hidden', async () => {
    const permissions = Array.from({ length: 100 }, (_, n) => ({
      type: 'user',
      role: 'reader',
      emailAddress: `${n}@example.com`,
    }));
    google.control({
      files: [
        { id: 'web', permissions, published: true },
        { id: 'hidden', hideMembers: true },
      ],
    });
    assert.equal((await google.ok('drive.permissions.list', { fileId: 'web' })).nextPageToken, undefined);
    const params = { fileId: 'web', includePermissionsForView: 'published' };
    const { nextPageToken: pageToken } = await google.ok('drive.permissions.list', params);
    assert.equal((await google.ok('drive.permissions.list', { ...params, pageToken })).permissions[0].type, 'anyone');
    await refusedWith(google.call('drive.permissions.list', { fileId: 'hidden' }), 403, 'insufficientFilePermissions');
  });
});

describe('the stand-in under another domain', () => {
  const google = useGoogle({ domains: ['example.org'] });

  test('its sample is shared inside that domain, and its outsider is still outside', async () => {
    const { permissions } = await google.ok('drive.permissions.list', { fileId: 'proposal', fields: '*' });
    assert.deepEqual(
      permissions.map((one) => one.emailAddress ?? one.domain),
      ['bob@example.org', 'example.org', 'dana@example.net'],
    );
  });
});
