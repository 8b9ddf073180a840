import { writeCells } from '../sheets/write-cells.ts';
import { addSlides } from '../slides/add-slides.ts';
import type { Tool } from '../tool.ts';
import { comment } from './comment.ts';
import { createFile } from './create-file.ts';
import { readFile } from './read-file.ts';
import { searchDrive } from './search-drive.ts';

export const FILE_TOOLS: readonly Tool[] = [searchDrive, readFile, createFile, writeCells, addSlides, comment];
