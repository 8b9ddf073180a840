import { VERSION } from '../protocol/version.ts';
import type { ToolResult } from '../tools/tool.ts';

export const IDENTITY = { name: 'extrasuite-auth', title: 'Google Workspace', version: VERSION };

type Block = { type: 'text'; text: string } | { type: 'image'; mimeType: string; data: string };

export function contentOf({ text, image }: ToolResult): Block[] {
  return [
    { type: 'text', text },
    ...(image ? [{ type: 'image', mimeType: image.mimeType, data: image.base64 } as const] : []),
  ];
}

/** For a program, which should not have to read our sentences. */
export const metaOf = ({ change }: ToolResult): Record<string, string> | undefined =>
  change ? { 'extrasuite/change': change } : undefined;
