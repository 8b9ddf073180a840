import type { Tool } from '../tool.ts';
import { searchDrive } from './search-drive.ts';
import { readFile } from './read-file.ts';
import { writeCells } from '../sheets/write-cells.ts';

export const FILE_TOOLS: readonly Tool[] = [searchDrive, readFile, writeCells];
