import type { FunctionSpec } from '../../functions/manifest.ts';
import type { SecretName } from '../../shared/settings/settings.ts';
import type { Cloud } from './cloud/cloud.ts';
import type { Configuration } from './configuration.ts';

/** One run of the deploy. */
export interface Job extends Configuration {
  readonly cloud: Cloud;
  readonly functions: readonly FunctionSpec[];
  /** With `--only`: the gateway, and the other functions and their powers, stay as they are. */
  readonly partial: boolean;
  /** The secrets that the administrator asked to replace. */
  readonly replace: readonly SecretName[];
  /** A dry run needs no secret. */
  readonly isDry: boolean;
  /** Builds the functions, and resolves to the folder that has one folder for each. */
  readonly build: () => Promise<string>;
  /** Where the uploads are put together. */
  readonly stage: string;
}
