import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { methodSpec } from '../../shared/protocol/methods/methods.ts';
import { member, TYPE } from '../support/calls.ts';
import { EXAMPLES } from './examples.ts';
import { AGENT, ANN, refusedWith, useGoogle } from './google.ts';

describe("who reaches a file in the stand-in's Drive", () => {
  const google = useGoogle();
  const narrow = { scopes: ['drive.file'] };
  const get = (fileId, fields) => google.ok('drive.files.get', { fileId, fields });

  test('with drive.file, no method finds a file that the broker did not make', async () => {
    const onFiles = Object.entries(EXAMPLES).filter(
      ([method, [params]]) =>
        methodSpec(method).scopes.includes('drive.file') && Object.keys(params).some((name) => name.endsWith('Id')),
    );
    const apis = new Set(onFiles.map(([method]) => method.split('.')[0]));
    assert.deepEqual([...apis], ['sheets', 'docs', 'slides', 'forms', 'drive']);
    for (const [method, [params, body]] of onFiles) {
      await refusedWith(google.call(method, params, body, narrow), 404, /not found/);
    }
    await refusedWith(google.call('drive.files.get', { fileId: 'never-added' }, undefined, narrow), 404, 'notFound');
  });

  test('with drive.file, a new file is listed, edited, copied and shared', async () => {
    const { id } = await google.ok('drive.files.create', {}, { mimeType: TYPE('spreadsheet') }, narrow);
    const listed = await google.ok('drive.files.list', {}, undefined, narrow);
    assert.deepEqual(
      listed.files.map((file) => file.id),
      [id],
    );
    const cell = { spreadsheetId: id, range: 'A1', valueInputOption: 'RAW' };
    await google.ok('sheets.spreadsheets.values.update', cell, { values: [[1]] }, narrow);
    const copy = await google.ok('drive.files.copy', { fileId: id }, {}, narrow);
    await google.ok('drive.permissions.create', { fileId: copy.id }, member(AGENT), narrow);
  });

  test('a second scope widens drive.file only as far as it goes itself', async () => {
    const beside = (scope) => ({ scopes: ['drive.file', scope] });
    const share = ['drive.permissions.create', { fileId: 'budget' }, member(AGENT)];
    await google.ok('drive.files.copy', { fileId: 'budget' }, {}, beside('drive.readonly'));
    await google.ok('sheets.spreadsheets.get', { spreadsheetId: 'budget' }, undefined, beside('spreadsheets'));
    await refusedWith(google.call(...share, beside('drive.readonly')), 403, 'appNotAuthorizedToFile');
    await refusedWith(google.call(...share, beside('spreadsheets')), 404, 'notFound');
    const download = ['drive.files.get', { fileId: 'handbook', alt: 'media' }, undefined];
    await refusedWith(google.call(...download, beside('drive.metadata.readonly')), 403, 'appNotAuthorizedToFile');
  });

  test('only someone who can share a file learns its members, or adds one', async () => {
    for (const membersOnly of [true, false]) {
      for (const [role, writersCanShare, can] of [
        ['reader', true, false],
        ['commenter', true, false],
        ['writer', true, true],
        ['writer', false, false],
        ['owner', false, true],
      ]) {
        google.control({ files: [{ id: 'one', membersOnly, writersCanShare, permissions: [member(ANN, role)] }] });
        const { permissions, capabilities } = await get('one', '*');
        const list = await google.call('drive.permissions.list', { fileId: 'one' });
        const share = await google.call('drive.permissions.create', { fileId: 'one' }, member(AGENT));
        assert.deepEqual(
          [Boolean(permissions), capabilities.canShare, list.status, share.status],
          can ? [true, true, 200, 200] : [false, false, 403, 403],
          JSON.stringify({ role, writersCanShare, membersOnly }),
        );
      }
    }
  });

  test('a file can be given an owner, moved, and pointed at by a shortcut', async () => {
    google.control({
      files: [
        { id: 'moved', owner: 'dana@example.org', parents: ['team'], madeByBroker: true },
        { id: 'pointer', shortcutTo: 'budget' },
      ],
    });
    assert.deepEqual((await get('moved', 'owners/emailAddress')).owners, [{ emailAddress: 'dana@example.org' }]);
    google.control({ files: [{ id: 'moved', parents: ['elsewhere'] }] });
    const moved = await google.ok('drive.files.get', { fileId: 'moved', fields: 'parents' }, undefined, narrow);
    assert.deepEqual(moved.parents, ['elsewhere']);

    const made = await google.ok(
      'drive.files.create',
      {},
      { mimeType: TYPE('shortcut'), shortcutDetails: { targetId: 'budget' } },
    );
    for (const id of ['pointer', made.id]) {
      assert.deepEqual(await get(id, 'mimeType,shortcutDetails'), {
        mimeType: TYPE('shortcut'),
        shortcutDetails: { targetId: 'budget', targetMimeType: TYPE('spreadsheet') },
      });
    }
  });

  test("an Office file has an editor's link, and that editor's API refuses it", async () => {
    for (const [type, path, method, name] of [
      ['spreadsheetml.sheet', 'spreadsheets', 'sheets.spreadsheets.get', 'spreadsheetId'],
      ['wordprocessingml.document', 'document', 'docs.documents.get', 'documentId'],
    ]) {
      const mimeType = `application/vnd.openxmlformats-officedocument.${type}`;
      google.control({ files: [{ id: 'office', mimeType, size: 1 }] });
      const { webViewLink } = await get('office', 'webViewLink');
      assert.equal(webViewLink, `https://docs.google.com/${path}/d/office/edit?rtpof=true`);
      await refusedWith(google.call(method, { [name]: 'office' }), 400, /not supported for this document/);
    }
  });
});
