import { setTimeout as pause } from 'node:timers/promises';
import { buildFunctions } from '../build/functions.ts';
import { accessToken, gcloud } from '../gcloud.ts';
import { inProject } from '../paths.ts';
import { readLine } from '../read-line.ts';
import { runDeploy } from './command.ts';

process.exitCode = await runDeploy(process.argv.slice(2), {
  environment: process.env,
  build: () => buildFunctions().then(() => inProject('dist', 'functions')),
  stage: inProject('dist', 'deploy'),
  gcloud,
  accessToken,
  pause,
  ask: readLine,
  print: console.log,
  warn: console.error,
});
