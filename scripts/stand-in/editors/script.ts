// The Apps Script API.
import * as v from 'valibot';
import { type Call, type Handlers, param, read } from '../workspace/call.ts';
import { type Drive, type DriveFile, touch, TYPES } from '../drive/drive.ts';
import { invalid } from '../workspace/refusal.ts';

export const MANIFEST = { name: 'appsscript', type: 'JSON', source: '{"runtimeVersion": "V8"}' };

const Content = v.object({ files: v.optional(v.array(v.looseObject({ name: v.string(), type: v.string() })), []) });
const NewProject = v.object({ title: v.string(), parentId: v.optional(v.string()) });

const project = ({ id, name, script, createdTime, modifiedTime }: DriveFile): object => ({
  scriptId: id,
  title: name,
  parentId: script?.parentId,
  createTime: createdTime,
  updateTime: modifiedTime,
});

const content = ({ id, script }: DriveFile): object => ({ scriptId: id, files: script?.files ?? [MANIFEST] });

export function scriptMethods(drive: Drive): Handlers<'script'> {
  const open = (call: Call, role: 'reader' | 'writer'): DriveFile =>
    drive.openAs('script', call, param(call, 'scriptId'), role);
  return {
    'script.projects.get': (call) => project(open(call, 'reader')),
    'script.projects.getContent': (call) => content(open(call, 'reader')),
    'script.projects.updateContent'(call) {
      const file = open(call, 'writer');
      const { files } = read(Content, call.body);
      if (!files.some(({ name, type }) => name === MANIFEST.name && type === MANIFEST.type)) {
        invalid('Project contents must include a manifest file named appsscript.');
      }
      touch(Object.assign(file, { script: { ...file.script, files } }));
      return content(file);
    },
    'script.projects.create'(call) {
      const { title, parentId } = read(NewProject, call.body);
      if (parentId) drive.open(call, parentId, 'writer', { anyDrive: true });
      return project(
        drive.create(call, { name: title, mimeType: TYPES.script, script: { parentId, files: [MANIFEST] } }),
      );
    },
  };
}
