// The settings under which a function is measured. Without one, it calls Google's REST APIs.
import type { Environment } from '../../shared/settings/settings.ts';

export interface SetUp {
  readonly title: string;
  readonly settings: Environment;
}

export const SHARED: SetUp = { title: 'shared files', settings: { UPSTREAM: 'mcp' } };

export const CHECKED: SetUp = {
  title: 'the checked set-up',
  settings: {
    AGENT_ACCESS: 'calls,mcp',
    UPSTREAM: 'mcp',
    FILE_ACCESS: 'granted',
    DESTRUCTIVE_CALLS: 'ask',
    UNDO_HOURS: '24',
  },
};

export const withSettings = (setUp: SetUp, more: Environment): SetUp => ({
  ...setUp,
  settings: { ...setUp.settings, ...more },
});
