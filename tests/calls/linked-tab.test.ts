import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { link, UPSTREAMS, useFileTools } from '../support/files.ts';
import { tab, withTabs } from '../tools/documents/build.ts';

for (const UPSTREAM of UPSTREAMS) {
  describe(`a write through a link that names a tab, with UPSTREAM=${UPSTREAM}`, () => {
    const { add, use, fails, counted } = useFileTools({ UPSTREAM });
    const insert = (tabId) => ({ insertText: { text: 'x', location: { index: 1, tabId } } });
    function batch(rest, ...requests) {
      const documentId = link('document', 'tabs', rest);
      return UPSTREAM === 'mcp'
        ? { method: 'docs.update_doc', params: { documentId, requests } }
        : { method: 'docs.documents.batchUpdate', params: { documentId }, body: { requests } };
    }
    function write(rest, range) {
      const [params, values] = [{ spreadsheetId: link('spreadsheets', 'sheets', rest), range }, [['x']]];
      return UPSTREAM === 'mcp'
        ? { method: 'sheets.update_values', params: { ...params, values } }
        : {
            method: 'sheets.spreadsheets.values.update',
            params: { ...params, valueInputOption: 'RAW' },
            body: { values },
          };
    }

    test('a request that would go to another tab is refused before Google hears of it', async () => {
      add({ id: 'tabs', document: withTabs(tab('t.0', 'First', ['a']), tab('t.second', 'Second', ['b'])) });
      const everywhere = { replaceAllText: { containsText: { text: 'b' }, replaceText: 'c' } };
      for (const wrong of [insert(), everywhere]) {
        const { result, requests } = await counted(() =>
          fails('google_write', batch('?tab=t.second', insert('t.second'), wrong)),
        );
        assert.match(result, /names the tab "t\.second".* tabId/);
        assert.deepEqual(requests, []);
      }
      const there = { replaceAllText: { ...everywhere.replaceAllText, tabsCriteria: { tabIds: ['t.second'] } } };
      assert.match(await use('google_write', batch('?tab=t.second', insert('t.second'), there)), /^Done/);
      assert.match(await use('google_write', batch('?tab=t.0', insert())), /^Done/);
    });

    test('a range that would go to the first sheet is refused', async () => {
      add({ id: 'sheets', sheets: { One: [['a']], Two: [['b']] } });
      assert.match(await fails('google_write', write('?gid=0#gid=1', 'A1')), /names a sheet.*"A1" names none/);
      assert.match(await use('google_write', write('#gid=1', 'Two!A1')), /Two!A1/);
      assert.match(await use('google_write', write('#gid=0', 'A1')), /One!A1/);
    });
  });
}
