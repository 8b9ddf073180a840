// What the tools ask of Drive.
import * as v from 'valibot';
import { fileLink } from '../../protocol/values/file-id.ts';
import type { CallId } from '../../protocol/methods/offered-tools.ts';
import { type Agent, listOf, Text } from '../agent.ts';

export interface DriveFile {
  readonly id: string;
  readonly name: string;
  readonly mimeType: string;
  readonly link: string;
  /** An address. Empty in a shared drive, where nobody owns a file. Only Google's MCP gives it, and the size. */
  readonly owner?: string;
  /** RFC 3339, or empty. */
  readonly changed: string;
  readonly bytes?: number;
  /** What a shortcut leads to. */
  readonly target?: { readonly id: string; readonly mimeType: string };
}

export type TypedFile = Pick<DriveFile, 'id' | 'mimeType'> & Partial<DriveFile>;

export interface Search {
  /** Each must occur. A phrase is in double quotes. */
  readonly words?: readonly string[];
  /** Whether a word may also be in the content. */
  readonly inContent?: boolean;
  readonly folder?: string;
  readonly page?: string;
}

export interface Drive {
  readonly methods: { readonly describe: CallId; readonly search: CallId };
  describe(id: string): Promise<DriveFile>;
  /** The id and type of a file, or of a shortcut's target. */
  follow(id: string): Promise<TypedFile>;
  /** Trashed files are left out. A search of content is sorted by relevance, and any other has the latest first. */
  search(search: Search): Promise<{ files: DriveFile[]; nextPageToken: string; incompleteSearch?: boolean }>;
}

const PAGE_SIZE = 50;

/** Google gives a 64-bit number as text. */
const Bytes = v.optional(v.pipe(v.union([v.string(), v.number()]), v.transform(Number)));

/** A value in either of Drive's query languages. */
const literal = (value: string): string => `'${value.replace(/['\\]/g, '\\$&')}'`;

function wordTerms({ words = [], inContent }: Search, nameField: string): string[] {
  return words.map((word) => {
    // In a name, Google also matches the start of a word.
    const inName = `${nameField} contains ${literal(word.replaceAll('"', ''))}`;
    return inContent ? `(${inName} or fullText contains ${literal(word)})` : inName;
  });
}

// Google sorts a search of content by relevance, and REST refuses any other order.
const orderOf = ({ words = [], inContent }: Search): { orderBy?: string } =>
  inContent && words.length > 0 ? {} : { orderBy: 'modifiedTime desc' };

const REST_FIELDS = 'id,name,mimeType,modifiedTime,webViewLink';

const RestFile = v.pipe(
  v.object({
    id: Text,
    name: Text,
    mimeType: Text,
    modifiedTime: Text,
    webViewLink: Text,
    shortcutDetails: v.optional(v.object({ targetId: Text, targetMimeType: Text })),
  }),
  v.transform(({ id, name, mimeType, shortcutDetails: to, ...file }): DriveFile => ({
    id,
    name,
    mimeType,
    link: file.webViewLink || fileLink(id),
    changed: file.modifiedTime,
    target: to?.targetId ? { id: to.targetId, mimeType: to.targetMimeType } : undefined,
  })),
);

const restDrive = (agent: Agent, reason: string): Drive => ({
  methods: { describe: 'drive.files.get', search: 'drive.files.list' },
  describe: (fileId) =>
    agent.read(RestFile, { method: 'drive.files.get', params: { fileId, fields: REST_FIELDS }, reason }),
  async follow(fileId) {
    const params = { fileId, fields: 'mimeType,shortcutDetails' };
    const { target, mimeType } = await agent.read(RestFile, { method: 'drive.files.get', params, reason });
    return target ?? { id: fileId, mimeType };
  },
  search(search) {
    const { folder, page } = search;
    const terms = [...wordTerms(search, 'name'), ...(folder ? [`${literal(folder)} in parents`] : [])];
    const params = {
      q: [...terms, 'trashed = false'].join(' and '),
      corpora: 'allDrives',
      pageSize: PAGE_SIZE,
      fields: `nextPageToken,files(${REST_FIELDS})`,
      ...orderOf(search),
      ...(page && { pageToken: page }),
    };
    const Listing = v.object({ nextPageToken: Text, files: listOf(RestFile) });
    return agent.read(Listing, { method: 'drive.files.list', params, reason });
  },
});

export const McpFile = v.pipe(
  v.object({
    id: Text,
    title: Text,
    mimeType: Text,
    modifiedTime: Text,
    viewUrl: Text,
    owner: Text,
    fileSize: Bytes,
    shortcutDetails: v.optional(v.object({ targetFileId: Text, targetMimeType: Text })),
  }),
  v.transform(({ id, mimeType, owner, shortcutDetails: to, ...file }): DriveFile => ({
    id,
    name: file.title,
    mimeType,
    link: file.viewUrl || fileLink(id),
    owner,
    changed: file.modifiedTime,
    bytes: file.fileSize,
    target: to?.targetFileId ? { id: to.targetFileId, mimeType: to.targetMimeType } : undefined,
  })),
);

const mcpDrive = (agent: Agent, reason: string): Drive => ({
  methods: { describe: 'drive.get_file_metadata', search: 'drive.search_files' },
  describe: (fileId) =>
    agent.read(McpFile, {
      method: 'drive.get_file_metadata',
      params: { fileId, excludeContentSnippets: true },
      reason,
    }),
  async follow(fileId) {
    const file = await this.describe(fileId);
    return file.target ?? { ...file, id: fileId };
  },
  search(search) {
    const { folder, page } = search;
    const terms = [...wordTerms(search, 'title'), ...(folder ? [`parentId = ${literal(folder)}`] : [])];
    const params = {
      query: [...terms, 'trashed = false'].join(' and '),
      pageSize: PAGE_SIZE,
      excludeContentSnippets: true,
      ...orderOf(search),
      ...(page && { pageToken: page }),
    };
    const Listing = v.object({
      nextPageToken: Text,
      files: listOf(McpFile),
      incompleteSearch: v.optional(v.boolean()),
    });
    return agent.read(Listing, { method: 'drive.search_files', params, reason });
  },
});

export const driveOf = (agent: Agent, reason: string): Drive =>
  (agent.upstream === 'mcp' ? mcpDrive : restDrive)(agent, reason);
