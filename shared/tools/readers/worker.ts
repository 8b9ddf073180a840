// The reader's thread. It takes one job at a time.
import { parentPort } from 'node:worker_threads';
import * as v from 'valibot';
import { Job } from './reading.ts';
import { readText } from './text-of.ts';

parentPort?.on('message', (job) => void readText(v.parse(Job, job)).then((read) => parentPort?.postMessage(read)));
