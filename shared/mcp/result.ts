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
